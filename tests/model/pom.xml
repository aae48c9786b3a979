<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.cffs</groupId>
    <artifactId>cffs-parent</artifactId>
    <version>0.2.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>
  <artifactId>model-tests</artifactId>

  <properties>
    <!-- A small heap that is used again and again is faster here than one that keeps growing. -->
    <argLine>-XX:+UseSerialGC -Xmx1g -Xmn128m</argLine>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>fsck-tool</artifactId>
    </dependency>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>control</artifactId>
    </dependency>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>fs-core</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>fsck-tool</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
