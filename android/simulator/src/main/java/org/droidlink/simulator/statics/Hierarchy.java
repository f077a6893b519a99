package org.droidlink.simulator.statics;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** The app's classes, and the JVM's rules for which of them a use initializes (JVMS 5.4.3, 5.5). */
final class Hierarchy {
  /** Ends walks up a hierarchy that has a cycle, which the JVM will refuse to load. */
  private static final int MAX_DEPTH = 128;

  private final Function<String, byte[]> classFiles;
  private final Map<String, Optional<Shape>> shapes = new ConcurrentHashMap<>();

  /** {@code classFiles} takes a binary name, and gives null for a class that is not the app's. */
  Hierarchy(Function<String, byte[]> classFiles) {
    this.classFiles = classFiles;
  }

  /** Null for a class that is not the app's. */
  Shape shape(String name) {
    Optional<Shape> known = shapes.get(name);
    if (known == null) {
      known = Optional.ofNullable(classFiles.apply(name.replace('/', '.'))).map(Shape::new);
      shapes.put(name, known);
    }
    return known.orElse(null);
  }

  /** Takes in a class that is being loaded, which an earlier build may not have had. */
  Shape add(String name, byte[] classFile) {
    Shape shape = shapes.getOrDefault(name, Optional.empty()).orElseGet(() -> new Shape(classFile));
    shapes.put(name, Optional.of(shape));
    return shape;
  }

  /** The class that declares the static field which code finds in {@code owner}, or null. */
  Shape declaring(String owner, String field, String descriptor) {
    return declaring(shape(owner), field + ":" + descriptor, MAX_DEPTH);
  }

  private Shape declaring(Shape type, String field, int depth) {
    if (type == null || depth == 0 || type.staticFields.contains(field)) {
      return type;
    }
    for (String name : type.interfaces) {
      Shape found = declaring(shape(name), field, depth - 1);
      if (found != null) {
        return found;
      }
    }
    return declaring(shape(type.superclass), field, depth - 1);
  }

  /** The classes whose initializers run before that of {@code type}, in their order. */
  List<Shape> predecessors(Shape type) {
    List<Shape> found = new ArrayList<>();
    if (!type.isInterface) {
      Optional.ofNullable(shape(type.superclass)).ifPresent(found::add);
      addInterfaces(type, found, MAX_DEPTH);
    }
    return found;
  }

  private void addInterfaces(Shape type, List<Shape> found, int depth) {
    for (String name : type.interfaces) {
      Shape above = shape(name);
      if (above != null && depth > 0) {
        addInterfaces(above, found, depth - 1);
        if (above.hasInstanceCode && above.hasInitializer) {
          found.add(above);
        }
      }
    }
  }

  /** Whether initializing {@code type} runs any of the app's code. */
  boolean runsCode(Shape type) {
    for (int depth = 0; type != null && depth < MAX_DEPTH; depth++) {
      if (type.hasInitializer || predecessors(type).stream().anyMatch(it -> it.isInterface)) {
        return true;
      }
      type = shape(type.superclass);
    }
    return false;
  }
}
