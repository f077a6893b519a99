<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.droidlink</groupId>
    <artifactId>locks</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>manifest-merger</artifactId>
  <description>Merges the manifests of a fixture's libraries.</description>

  <dependencies>
    <dependency>
      <groupId>com.android.tools.build</groupId>
      <artifactId>manifest-merger</artifactId>
      <version>31.13.0</version>
    </dependency>
  </dependencies>
</project>
