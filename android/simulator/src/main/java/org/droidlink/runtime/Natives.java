package org.droidlink.runtime;

import java.io.IOException;
import java.lang.StackWalker.StackFrame;
import java.util.List;
import java.util.Set;
import org.droidlink.simulator.app.AppClassLoader;
import org.droidlink.simulator.natives.Bindings;
import org.droidlink.simulator.natives.Libraries;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;

/** Loads the app's native code. Where that cannot run, it fails as the app expects it to. */
public final class Natives {
  private static final Set<String> LINK_ERRORS =
      Set.of("java/lang/LinkageError", "java/lang/UnsatisfiedLinkError");

  /** How many of the app's frames are searched for a handler of a failed load, and of a call. */
  private static final int LOAD_DEPTH = 3;

  private static final int CALL_DEPTH = 8;

  private Natives() {}

  /**
   * For {@link System#loadLibrary}. Code that is ready for a failure is told of it, and takes its
   * other way. For the rest it passes, since apps load at start what only a few features need.
   */
  public static void loadLibrary(String name) {
    String failure = Libraries.current().load("lib" + name + ".so");
    if (failure != null && isCaught(LINK_ERRORS, LOAD_DEPTH)) {
      throw new UnsatisfiedLinkError(failure);
    }
  }

  /** For {@link Runtime#loadLibrary}. */
  public static void loadLibrary(Runtime runtime, String name) {
    loadLibrary(name);
  }

  /** For {@link System#load}. A failure passes, since this is what apps try last. */
  public static void load(String path) {
    Libraries.current().load(path);
  }

  /** For {@link Runtime#load}. */
  public static void load(Runtime runtime, String path) {
    load(path);
  }

  /** Opens each native method. */
  public static boolean isBound(Class<?> owner, int number) {
    return Bindings.isBound(owner, number);
  }

  /**
   * What a native method that should return data throws: an I/O error if its callers expect one.
   */
  public static Throwable failure(String method) {
    List<String> causes = Libraries.current().failures();
    String message =
        method
            + " is native code that no loaded library has"
            + (causes.isEmpty() ? "" : " (" + String.join("; ", causes) + ")");
    return !isCaught(LINK_ERRORS, CALL_DEPTH) && isCaught(Set.of("java/io/IOException"), CALL_DEPTH)
        ? new IOException(message)
        : new UnsatisfiedLinkError(message);
  }

  private static boolean isCaught(Set<String> types, int depth) {
    return StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
        .walk(
            frames ->
                frames
                    .filter(it -> it.getDeclaringClass().getClassLoader() instanceof AppClassLoader)
                    .limit(depth)
                    .anyMatch(it -> catches(it, types)));
  }

  private static boolean catches(StackFrame frame, Set<String> types) {
    AppClassLoader loader = (AppClassLoader) frame.getDeclaringClass().getClassLoader();
    byte[] code = loader.classFile(frame.getClassName());
    if (code == null) {
      return false;
    }
    ClassNode owner = new ClassNode();
    new ClassReader(code).accept(owner, ClassReader.SKIP_DEBUG);
    return owner.methods.stream()
        .filter(
            it -> it.name.equals(frame.getMethodName()) && it.desc.equals(frame.getDescriptor()))
        .flatMap(it -> it.tryCatchBlocks.stream())
        .anyMatch(it -> it.type != null && types.contains(it.type));
  }
}
