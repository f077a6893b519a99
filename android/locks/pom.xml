<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.droidlink</groupId>
    <artifactId>parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>locks</artifactId>
  <packaging>pom</packaging>
  <description>Sets of artifacts without code of ours. scripts/lock pins each as NAME.lock.</description>

  <modules>
    <module>aapt2</module>
    <module>android-all</module>
    <module>dex2jar</module>
    <module>dexlib2</module>
    <module>framework</module>
    <module>kotlin</module>
    <module>kotlinc</module>
    <module>manifest-merger</module>
    <module>r8</module>
    <module>smali</module>
  </modules>
</project>
