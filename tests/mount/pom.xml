<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.cffs</groupId>
    <artifactId>cffs-parent</artifactId>
    <version>0.2.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>
  <artifactId>mount-tests</artifactId>

  <dependencies>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>mkfs-tool</artifactId>
    </dependency>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>fsck-tool</artifactId>
    </dependency>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>fs-fuse</artifactId>
    </dependency>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>admin-tool</artifactId>
    </dependency>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>fs-nio</artifactId>
    </dependency>
    <dependency>
      <groupId>com.github.jnr</groupId>
      <artifactId>jnr-constants</artifactId>
      <version>0.10.4</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
