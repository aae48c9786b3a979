<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.cffs</groupId>
    <artifactId>cffs-parent</artifactId>
    <version>0.2.0</version>
  </parent>
  <artifactId>fs-nio</artifactId>

  <dependencies>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>fs-core</artifactId>
    </dependency>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>fsck-tool</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>fsck-tool</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.lucene</groupId>
      <artifactId>lucene-core</artifactId>
      <version>9.12.3</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-source-plugin</artifactId>
      </plugin>
      <plugin>
        <artifactId>maven-javadoc-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
