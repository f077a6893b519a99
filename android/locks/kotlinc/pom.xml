<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.droidlink</groupId>
    <artifactId>locks</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>kotlinc</artifactId>
  <description>The Kotlin compiler and its Compose plugin, for fixtures.</description>

  <dependencies>
    <dependency>
      <groupId>org.jetbrains.kotlin</groupId>
      <artifactId>kotlin-compiler-embeddable</artifactId>
      <version>2.2.21</version>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.kotlin</groupId>
      <artifactId>kotlin-compose-compiler-plugin-embeddable</artifactId>
      <version>2.2.21</version>
    </dependency>
  </dependencies>
</project>
