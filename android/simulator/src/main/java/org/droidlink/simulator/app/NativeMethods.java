package org.droidlink.simulator.app;

import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Gives a body that does nothing to the app's native methods that return nothing, a flag or a
 * status code. They are mostly set-up calls. The others, which return data, still throw: a page
 * made from invented data would be worse than a reported crash.
 */
final class NativeMethods extends ClassVisitor {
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
    if ((access & Opcodes.ACC_NATIVE) == 0 || "VZI".indexOf(result) < 0) {
      return super.visitMethod(access, name, descriptor, signature, exceptions);
    }
    changed = true;
    MethodVisitor body =
        super.visitMethod(access & ~Opcodes.ACC_NATIVE, name, descriptor, signature, exceptions);
    if (body != null) {
      body.visitCode();
      body.visitInsn(Opcodes.ICONST_0);
      body.visitInsn(result == 'V' ? Opcodes.RETURN : Opcodes.IRETURN);
      body.visitMaxs(1, Type.getArgumentsAndReturnSizes(descriptor) >> 2);
      body.visitEnd();
    }
    return null;
  }
}
