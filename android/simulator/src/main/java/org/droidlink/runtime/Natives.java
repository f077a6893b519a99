package org.droidlink.runtime;

import java.lang.StackWalker.StackFrame;
import org.droidlink.simulator.app.AppClassLoader;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;

/**
 * Answers the loading of a native library, which cannot run here. Code that is ready for a failure
 * is told of it, and takes its other way. For the rest the call passes, since apps load libraries
 * at start that only a few features need.
 */
public final class Natives {
  /** How many of the app's frames are searched for a handler. */
  private static final int DEPTH = 3;

  private Natives() {}

  /** For {@link System#loadLibrary}. */
  public static void loadLibrary(String name) {
    boolean expectsFailure =
        StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
            .walk(
                frames ->
                    frames
                        .filter(
                            it -> it.getDeclaringClass().getClassLoader() instanceof AppClassLoader)
                        .limit(DEPTH)
                        .anyMatch(Natives::catchesLinkError));
    if (expectsFailure) {
      throw new UnsatisfiedLinkError("the simulator cannot load the native library " + name);
    }
  }

  /** For {@link System#load}. */
  public static void load(String path) {
    loadLibrary(path);
  }

  /** For {@link Runtime#loadLibrary}. */
  public static void loadLibrary(Runtime runtime, String name) {
    loadLibrary(name);
  }

  /** For {@link Runtime#load}. */
  public static void load(Runtime runtime, String path) {
    loadLibrary(path);
  }

  private static boolean catchesLinkError(StackFrame frame) {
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
        .anyMatch(
            it ->
                "java/lang/UnsatisfiedLinkError".equals(it.type)
                    || "java/lang/LinkageError".equals(it.type));
  }
}
