<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.droidlink</groupId>
    <artifactId>locks</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>aapt2</artifactId>
  <description>The resource compiler, for fixtures.</description>

  <dependencies>
    <dependency>
      <groupId>com.android.tools.build</groupId>
      <artifactId>aapt2</artifactId>
      <version>9.5.3-16666295</version>
      <classifier>linux</classifier>
    </dependency>
  </dependencies>
</project>
