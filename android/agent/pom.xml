<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.droidlink</groupId>
    <artifactId>parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>agent</artifactId>
  <description>Reads screens, acts and records intents, in the simulator and on a device.</description>

  <properties>
    <maven.compiler.release>8</maven.compiler.release>
    <script>${project.basedir}/src/main/js/reader.js</script>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.droidlink</groupId>
      <artifactId>controller</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.robolectric</groupId>
      <artifactId>android-all</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <executions>
          <!-- Makes the class Vocabulary of the one list in languages/ that the agent needs. -->
          <execution>
            <id>vocabulary</id>
            <phase>generate-sources</phase>
            <goals><goal>run</goal></goals>
            <configuration>
              <target>
                <loadresource property="terms" encoding="UTF-8">
                  <concat encoding="UTF-8" outputencoding="UTF-8" fixlastline="true">
                    <fileset dir="${project.basedir}/../../languages" includes="*.txt"/>
                  </concat>
                  <filterchain>
                    <linecontainsregexp><regexp pattern="^up_arrow = "/></linecontainsregexp>
                    <striplinebreaks/>
                    <replaceregex pattern="^up_arrow = " replace=""/>
                    <replaceregex pattern="up_arrow = | \| " replace="|" flags="g"/>
                  </filterchain>
                </loadresource>
                <echo file="${project.build.directory}/script/Vocabulary.java" encoding="UTF-8"
                      message="package org.droidlink.agent; final class Vocabulary { static final String UP_ARROW = &quot;${terms}&quot;; }"/>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-compile</id>
            <configuration>
              <compileSourceRoots>
                <root>${project.build.sourceDirectory}</root>
                <root>${project.build.directory}/script</root>
              </compileSourceRoots>
            </configuration>
          </execution>
        </executions>
      </plugin>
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
    </plugins>
  </build>
</project>
