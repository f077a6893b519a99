package org.droidlink.simulator.app;

import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Gives the app's native methods bodies. Those that return nothing, a flag or a status code are
 * mostly set-up calls, and do nothing. Those that return data throw: a page made from invented data
 * would be worse than a reported crash.
 */
final class NativeMethods extends ClassVisitor {
  private static final String NATIVES = "org/droidlink/runtime/Natives";
  private static final String FAILURE = "(Ljava/lang/String;)Ljava/lang/Throwable;";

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
      if ("VZI".indexOf(result) >= 0) {
        body.visitInsn(Opcodes.ICONST_0);
        body.visitInsn(result == 'V' ? Opcodes.RETURN : Opcodes.IRETURN);
      } else {
        body.visitLdcInsn(name);
        body.visitMethodInsn(Opcodes.INVOKESTATIC, NATIVES, "failure", FAILURE, false);
        body.visitInsn(Opcodes.ATHROW);
      }
      body.visitMaxs(1, Type.getArgumentsAndReturnSizes(descriptor) >> 2);
      body.visitEnd();
    }
    return null;
  }
}
