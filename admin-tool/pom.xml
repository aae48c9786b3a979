<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.cffs</groupId>
    <artifactId>cffs-parent</artifactId>
    <version>0.2.0</version>
  </parent>
  <artifactId>admin-tool</artifactId>

  <dependencies>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>cli-common</artifactId>
    </dependency>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>tree-reader</artifactId>
    </dependency>
    <dependency>
      <groupId>org.hdrhistogram</groupId>
      <artifactId>HdrHistogram</artifactId>
      <version>2.2.2</version>
    </dependency>
  </dependencies>
</project>
