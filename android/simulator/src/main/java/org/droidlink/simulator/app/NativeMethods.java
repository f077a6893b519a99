package org.droidlink.simulator.app;

import org.droidlink.simulator.natives.Bindings;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Gives the app's native methods bodies, which call a native twin if a library has bound it.
 *
 * <p>Otherwise they stand in. Those that return nothing, a flag or a status code are mostly set-up
 * calls, and do nothing. Those that return data throw: a page made from invented data would be
 * worse than a reported crash.
 */
final class NativeMethods extends ClassVisitor {
  private static final String NATIVES = "org/droidlink/runtime/Natives";
  private static final String FAILURE = "(Ljava/lang/String;)Ljava/lang/Throwable;";
  private static final int TWIN_ACCESS =
      Opcodes.ACC_PRIVATE | Opcodes.ACC_NATIVE | Opcodes.ACC_SYNTHETIC;

  private String owner;
  private boolean changed;

  private NativeMethods(ClassWriter writer) {
    super(Opcodes.ASM9, writer);
  }

  static byte[] soften(byte[] code) {
    ClassReader reader = new ClassReader(code);
    NativeMethods probe = new NativeMethods(null);
    reader.accept(probe, ClassReader.SKIP_CODE);
    if (!probe.changed) {
      return code;
    }
    ClassWriter writer = new ClassWriter(reader, 0);
    reader.accept(new NativeMethods(writer), 0);
    return writer.toByteArray();
  }

  @Override
  public void visit(
      int version, int access, String name, String signature, String parent, String[] interfaces) {
    owner = name;
    super.visit(version, access, name, signature, parent, interfaces);
  }

  @Override
  public MethodVisitor visitMethod(
      int access, String name, String descriptor, String signature, String[] exceptions) {
    char result = descriptor.charAt(descriptor.indexOf(')') + 1);
    if ((access & Opcodes.ACC_NATIVE) == 0) {
      return super.visitMethod(access, name, descriptor, signature, exceptions);
    }
    changed = true;
    MethodVisitor body =
        super.visitMethod(access & ~Opcodes.ACC_NATIVE, name, descriptor, signature, exceptions);
    if (body != null) {
      body.visitCode();
      callTwinIfBound(body, access & Opcodes.ACC_STATIC, name, descriptor);
      if ("VZI".indexOf(result) >= 0) {
        body.visitInsn(Opcodes.ICONST_0);
        body.visitInsn(result == 'V' ? Opcodes.RETURN : Opcodes.IRETURN);
      } else {
        body.visitLdcInsn(name);
        body.visitMethodInsn(Opcodes.INVOKESTATIC, NATIVES, "failure", FAILURE, false);
        body.visitInsn(Opcodes.ATHROW);
      }
      int slots = Type.getArgumentsAndReturnSizes(descriptor) >> 2;
      body.visitMaxs(Math.max(slots, 2), slots);
      body.visitEnd();
    }
    return null;
  }

  private void callTwinIfBound(MethodVisitor body, int staticFlag, String name, String descriptor) {
    String twin = Bindings.TWIN + name;
    super.visitMethod(TWIN_ACCESS | staticFlag, twin, descriptor, null, null).visitEnd();

    Label standIn = new Label();
    body.visitLdcInsn(Type.getObjectType(owner));
    body.visitLdcInsn(Bindings.number(owner, name, descriptor));
    body.visitMethodInsn(Opcodes.INVOKESTATIC, NATIVES, "isBound", "(Ljava/lang/Class;I)Z", false);
    body.visitJumpInsn(Opcodes.IFEQ, standIn);
    int slot = 0;
    if (staticFlag == 0) {
      body.visitVarInsn(Opcodes.ALOAD, slot++);
    }
    for (Type parameter : Type.getArgumentTypes(descriptor)) {
      body.visitVarInsn(parameter.getOpcode(Opcodes.ILOAD), slot);
      slot += parameter.getSize();
    }
    int call = staticFlag == 0 ? Opcodes.INVOKESPECIAL : Opcodes.INVOKESTATIC;
    body.visitMethodInsn(call, owner, twin, descriptor, false);
    body.visitInsn(Type.getReturnType(descriptor).getOpcode(Opcodes.IRETURN));
    body.visitLabel(standIn);
  }
}
