package org.droidlink.simulator.boot;

import java.util.List;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * Makes reflection call {@link JdkHooks} wherever it initializes a class or remembers what one
 * holds. The simulator initializes the app's classes itself, once for each process.
 */
final class ReflectionPatcher extends MethodVisitor {
  static final List<String> PATCHED =
      List.of(
          "java.io.ObjectStreamClass",
          "java.lang.Class",
          "java.lang.reflect.Field",
          "jdk.internal.reflect.Reflection",
          "sun.misc.Unsafe",
          "sun.reflect.annotation.AnnotationInvocationHandler");

  private static final String USE = "(Ljava/lang/Class;Z)V";
  private static final String METHODS = "[Ljava/lang/reflect/Method;";

  /** The class's name, the method's and its descriptor. */
  private final String method;

  private ReflectionPatcher(MethodVisitor next, String method) {
    super(Opcodes.ASM9, next);
    this.method = method;
  }

  /** Leaves the methods of other classes to {@code next}. */
  static MethodVisitor around(MethodVisitor next, String owner, String method) {
    return PATCHED.contains(owner.replace('/', '.'))
        ? new ReflectionPatcher(next, owner + "." + method)
        : next;
  }

  @Override
  public void visitCode() {
    super.visitCode();
    if (method.matches("java/lang/reflect/Field\\.[gs]et\\w*\\(Ljava/lang/Object;.*")) {
      super.visitVarInsn(Opcodes.ALOAD, 0);
      hook("useField", "(Ljava/lang/reflect/Field;)V");
    } else if (method.startsWith("sun/misc/Unsafe.allocateInstance(")) {
      super.visitVarInsn(Opcodes.ALOAD, 1);
      useClass();
    } else if (method.startsWith("java/io/ObjectStreamClass.newInstance(")) {
      super.visitVarInsn(Opcodes.ALOAD, 0);
      super.visitMethodInsn(
          Opcodes.INVOKEVIRTUAL,
          "java/io/ObjectStreamClass",
          "forClass",
          "()Ljava/lang/Class;",
          false);
      useClass();
    }
  }

  @Override
  public void visitInsn(int opcode) {
    if (opcode == Opcodes.ARETURN) {
      beforeReturn();
    }
    super.visitInsn(opcode);
  }

  private void beforeReturn() {
    if (method.startsWith("java/lang/Class.forName(Ljava/lang/String;)")) {
      super.visitInsn(Opcodes.DUP);
      useClass();
    } else if (method.startsWith("java/lang/Class.forName(Ljava/lang/String;Z")) {
      super.visitInsn(Opcodes.DUP);
      super.visitVarInsn(Opcodes.ILOAD, 1);
      hook("use", USE);
    } else if (method.startsWith("jdk/internal/reflect/Reflection.filterMethods(")) {
      hook("visibleMethods", "(" + METHODS + ")" + METHODS);
    } else if (method.startsWith("sun/reflect/annotation/AnnotationInvocationHandler.invoke(")) {
      hook("annotationValue", "(Ljava/lang/Object;)Ljava/lang/Object;");
    }
  }

  private void useClass() {
    super.visitInsn(Opcodes.ICONST_1);
    hook("use", USE);
  }

  private void hook(String name, String descriptor) {
    super.visitMethodInsn(Opcodes.INVOKESTATIC, JdkPatcher.HOOKS, name, descriptor, false);
  }
}
