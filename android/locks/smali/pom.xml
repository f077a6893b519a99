<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.droidlink</groupId>
    <artifactId>locks</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>smali</artifactId>
  <description>The DEX assembler, for fixtures.</description>

  <dependencies>
    <dependency>
      <groupId>com.android.tools.smali</groupId>
      <artifactId>smali</artifactId>
      <version>3.0.9</version>
    </dependency>
  </dependencies>
</project>
