<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.droidlink</groupId>
    <artifactId>parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>selftest</artifactId>
  <description>The app that doctor links on a phone. crates/package gives it its manifest.</description>

  <properties>
    <maven.compiler.release>8</maven.compiler.release>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.robolectric</groupId>
      <artifactId>android-all</artifactId>
    </dependency>
    <!-- Provided, so that it comes from the project's repositories and reaches no other module. -->
    <dependency>
      <groupId>com.android.tools</groupId>
      <artifactId>r8</artifactId>
      <version>${r8.version}</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <version>3.5.0</version>
        <executions>
          <execution>
            <id>dex</id>
            <phase>package</phase>
            <goals><goal>exec</goal></goals>
            <configuration>
              <!-- crates/toolchain sets exec.skip for the controller's sake. -->
              <skip>false</skip>
              <executable>${java.home}/bin/java</executable>
              <classpathScope>compile</classpathScope>
              <arguments>
                <argument>-XX:TieredStopAtLevel=1</argument>
                <argument>-classpath</argument>
                <classpath/>
                <argument>com.android.tools.r8.D8</argument>
                <argument>--no-desugaring</argument>
                <argument>--release</argument>
                <argument>--min-api</argument>
                <argument>26</argument>
                <argument>--output</argument>
                <argument>${project.build.directory}</argument>
                <argument>${project.build.directory}/selftest.jar</argument>
              </arguments>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
