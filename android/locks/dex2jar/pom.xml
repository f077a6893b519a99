<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.droidlink</groupId>
    <artifactId>locks</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>dex2jar</artifactId>
  <description>A peer of our translator, for tests and benchmarks.</description>

  <dependencies>
    <dependency>
      <groupId>de.femtopedia.dex2jar</groupId>
      <artifactId>dex-tools</artifactId>
      <version>2.4.38</version>
    </dependency>
  </dependencies>
</project>
