<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.droidlink</groupId>
    <artifactId>parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>controller</artifactId>
  <description>Ships inside linked apps: no dependencies, public API of Android 5 only.</description>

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
        <artifactId>animal-sniffer-maven-plugin</artifactId>
        <version>1.24</version>
        <configuration>
          <signature>
            <groupId>com.toasttab.android</groupId>
            <artifactId>gummy-bears-api-21</artifactId>
            <version>0.12.0</version>
          </signature>
          <!-- Otherwise all of android-all, hidden API included, would count as allowed. -->
          <ignoreDependencies>false</ignoreDependencies>
        </configuration>
        <executions>
          <execution>
            <phase>process-classes</phase>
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
                <argument>21</argument>
                <argument>--lib</argument>
                <argument>${java.home}</argument>
                <argument>--lib</argument>
                <argument>${settings.localRepository}/org/robolectric/android-all/${android.version}/android-all-${android.version}.jar</argument>
                <argument>--output</argument>
                <argument>${project.build.directory}</argument>
                <argument>${project.build.directory}/controller.jar</argument>
              </arguments>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
