<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <groupId>org.droidlink</groupId>
  <artifactId>parent</artifactId>
  <version>0.1.0</version>
  <packaging>pom</packaging>
  <description>
    The Java parts of DroidLink. crates/toolchain builds and embeds them.
    After changing a run-time dependency, run scripts/lock.
  </description>

  <modules>
    <module>controller</module>
    <module>agent</module>
    <module>instrumentation</module>
    <module>selftest</module>
    <module>simulator</module>
    <module>tools</module>
  </modules>

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <!-- A fixed time makes the jars reproducible, so their digests change only with their code. -->
    <project.build.outputTimestamp>2026-01-01T00:00:00Z</project.build.outputTimestamp>
    <maven.compiler.release>17</maven.compiler.release>
    <droidlink.output>${maven.multiModuleProjectDirectory}/../target/maven</droidlink.output>
    <android.version>15-robolectric-14663667-2</android.version>
    <r8.version>9.5.29</r8.version>
  </properties>

  <!-- The default repository is repeated, with its inherited address, only so that it is tried before Google's. -->
  <repositories>
    <repository>
      <id>central</id>
      <url>${project.pluginRepositories[0].url}</url>
      <snapshots><enabled>false</enabled></snapshots>
    </repository>
    <repository>
      <id>google</id>
      <url>https://maven.google.com</url>
      <snapshots><enabled>false</enabled></snapshots>
    </repository>
  </repositories>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>org.robolectric</groupId>
        <artifactId>android-all</artifactId>
        <version>${android.version}</version>
        <scope>provided</scope>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency>
      <groupId>junit</groupId>
      <artifactId>junit</artifactId>
      <version>4.13.2</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <directory>${droidlink.output}/${project.artifactId}</directory>
    <finalName>${project.artifactId}</finalName>
    <pluginManagement>
      <plugins>
        <plugin>
          <artifactId>maven-resources-plugin</artifactId>
          <version>3.3.1</version>
        </plugin>
        <plugin>
          <artifactId>maven-compiler-plugin</artifactId>
          <version>3.13.0</version>
          <configuration>
            <showWarnings>true</showWarnings>
            <compilerArgs>
              <!-- classfile: android-all names annotations that it does not hold.
                   path: third-party manifests name jars that do not exist.
                   options: newer JDKs call Java 8 obsolete. -->
              <arg>-Xlint:all,-classfile,-path,-options</arg>
              <arg>-Werror</arg>
              <arg>-proc:none</arg>
            </compilerArgs>
          </configuration>
        </plugin>
        <!-- Makes the class Script of a module's script, since only code reaches a DEX file. -->
        <plugin>
          <artifactId>maven-antrun-plugin</artifactId>
          <version>3.1.0</version>
          <executions>
            <execution>
              <phase>generate-sources</phase>
              <goals><goal>run</goal></goals>
              <configuration>
                <target>
                  <loadfile property="text" srcFile="${script}" encoding="UTF-8">
                    <filterchain>
                      <tokenfilter>
                        <filetokenizer/>
                        <replaceregex pattern="^ *//.*$" replace="" flags="gm"/>
                        <replaceregex pattern="\s*([^\w\s])\s*" replace="\1" flags="g"/>
                        <replaceregex pattern="\s+" replace=" " flags="g"/>
                        <replacestring from="\" to="\\"/>
                      </tokenfilter>
                    </filterchain>
                  </loadfile>
                  <echo file="${project.build.directory}/script/Script.java" encoding="UTF-8"
                        message="package org.droidlink.${project.artifactId}; final class Script { static final String TEXT = &quot;${text}&quot;; }"/>
                </target>
              </configuration>
            </execution>
          </executions>
        </plugin>
        <plugin>
          <artifactId>maven-surefire-plugin</artifactId>
          <version>3.5.2</version>
        </plugin>
        <plugin>
          <artifactId>maven-jar-plugin</artifactId>
          <version>3.4.2</version>
          <configuration>
            <archive><addMavenDescriptor>false</addMavenDescriptor></archive>
          </configuration>
        </plugin>
        <plugin>
          <artifactId>maven-dependency-plugin</artifactId>
          <version>3.8.1</version>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>
</project>
