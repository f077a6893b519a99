<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.droidlink</groupId>
    <artifactId>parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>instrumentation</artifactId>
  <description>Runs the agent on a phone or an emulator, under am instrument.</description>

  <properties>
    <maven.compiler.release>8</maven.compiler.release>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.droidlink</groupId>
      <artifactId>agent</artifactId>
      <version>${project.version}</version>
    </dependency>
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
      <!-- With the tests, checks that this runs on Android 8. -->
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>animal-sniffer-maven-plugin</artifactId>
        <version>1.24</version>
        <configuration>
          <skip>${maven.test.skip}</skip>
          <signature>
            <groupId>com.toasttab.android</groupId>
            <artifactId>gummy-bears-api-26</artifactId>
            <version>0.12.0</version>
          </signature>
          <ignoreDependencies>false</ignoreDependencies>
          <ignores>
            <ignore>org.droidlink.*</ignore>
          </ignores>
        </configuration>
        <executions>
          <execution>
            <phase>test</phase>
            <goals><goal>check</goal></goals>
          </execution>
        </executions>
      </plugin>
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
                <argument>com.android.tools.r8.R8</argument>
                <argument>--pg-conf</argument>
                <argument>${project.basedir}/src/main/r8/rules.pro</argument>
                <argument>--release</argument>
                <argument>--min-api</argument>
                <argument>26</argument>
                <argument>--lib</argument>
                <argument>${java.home}</argument>
                <argument>--lib</argument>
                <argument>${settings.localRepository}/org/robolectric/android-all/${android.version}/android-all-${android.version}.jar</argument>
                <argument>--output</argument>
                <argument>${project.build.directory}</argument>
                <argument>${droidlink.output}/controller/controller.jar</argument>
                <argument>${droidlink.output}/agent/agent.jar</argument>
                <argument>${project.build.directory}/instrumentation.jar</argument>
              </arguments>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
