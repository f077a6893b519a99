package org.droidlink.simulator.app;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * Makes up the classes that an app counts on and this platform lacks: supertypes that Android has
 * removed or not yet added, and the shared libraries that the manifest requires. A class that the
 * app only probes for stays missing, so that the probe tells the truth.
 */
final class StandIns {
  private static final List<String> PLATFORM = List.of("android/", "com/android/internal/");

  private final List<String> libraries;
  private final List<ZipFile> jars;

  /** The platform types that loaded classes derive from. */
  private final Set<String> supertypes = ConcurrentHashMap.newKeySet();

  /** What the app uses of each class that may be missing. Null until one is. */
  private Map<String, StandIn> used;

  /** A library's name is taken for its package. */
  StandIns(List<String> libraries, List<ZipFile> jars) {
    this.libraries = libraries.stream().map(name -> name.replace('.', '/') + "/").toList();
    this.jars = jars;
  }

  void noteSupertypes(ClassReader app) {
    if (isIn(PLATFORM, app.getSuperName())) {
      supertypes.add(app.getSuperName());
    }
    for (String name : app.getInterfaces()) {
      if (isIn(PLATFORM, name)) {
        supertypes.add(name);
      }
    }
  }

  /** Takes an internal name. Returns null if the class should stay missing. */
  synchronized byte[] classFile(String name) {
    if (!isIn(libraries, name) && !supertypes.contains(name)) {
      return null;
    }
    if (used == null) {
      used = new HashMap<>();
      jars.forEach(this::scan);
    }
    return standIn(name).classFile(other -> isIn(libraries, other) ? standIn(other) : null);
  }

  private boolean mayBeMissing(String name) {
    return isIn(libraries, name) || isIn(PLATFORM, name);
  }

  private StandIn standIn(String name) {
    return used.computeIfAbsent(name, StandIn::new);
  }

  private void scan(ZipFile jar) {
    for (ZipEntry entry : Collections.list(jar.entries())) {
      try (InputStream in = jar.getInputStream(entry)) {
        if (entry.getName().endsWith(".class")) {
          new ClassReader(in).accept(new Uses(), ClassReader.SKIP_DEBUG);
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private static boolean isIn(List<String> packages, String name) {
    return name != null && packages.stream().anyMatch(name::startsWith);
  }

  /** Collects one class's uses of what may be missing. */
  private final class Uses extends ClassVisitor {
    private String self;
    private String parent;

    Uses() {
      super(Opcodes.ASM9);
    }

    @Override
    public void visit(
        int version,
        int access,
        String name,
        String signature,
        String superName,
        String[] interfaces) {
      self = name;
      parent = superName;
      for (String implemented : interfaces) {
        if (mayBeMissing(implemented)) {
          standIn(implemented).isInterface = true;
        }
      }
    }

    @Override
    public MethodVisitor visitMethod(
        int access, String name, String descriptor, String signature, String[] exceptions) {
      return new MethodVisitor(Opcodes.ASM9) {
        @Override
        public void visitMethodInsn(
            int opcode, String owner, String method, String type, boolean onInterface) {
          // A call through a subclass may be meant for the library. If not, the subclass overrides
          // it.
          String target = owner.equals(self) && !method.equals("<init>") ? parent : owner;
          if (mayBeMissing(target)) {
            standIn(target).isInterface |= onInterface;
            standIn(target)
                .methods
                .put(new StandIn.Member(method, type), opcode == Opcodes.INVOKESTATIC);
          }
        }

        @Override
        public void visitFieldInsn(int opcode, String owner, String field, String type) {
          if (mayBeMissing(owner)) {
            boolean isStatic = opcode == Opcodes.GETSTATIC || opcode == Opcodes.PUTSTATIC;
            standIn(owner).fields.put(new StandIn.Member(field, type), isStatic);
          }
        }
      };
    }
  }
}
