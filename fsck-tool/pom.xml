<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.cffs</groupId>
    <artifactId>cffs-parent</artifactId>
    <version>0.2.0</version>
  </parent>
  <artifactId>fsck-tool</artifactId>

  <dependencies>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>cli-common</artifactId>
    </dependency>
    <dependency>
      <groupId>com.code-intelligence</groupId>
      <artifactId>jazzer</artifactId>
      <version>0.30.0</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.cffs</groupId>
      <artifactId>fs-core</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <!-- For other modules' tests. Maven looks for it even in a build that skips them. -->
            <goals>
              <goal>test-jar</goal>
            </goals>
            <configuration>
              <skip>false</skip>
              <outputDirectory>${project.build.directory}</outputDirectory>
              <includes>org/cffs/fsck/Fsck.class</includes>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
