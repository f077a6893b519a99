package org.droidlink.simulator.app;

import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Makes the app's subclasses of {@link Thread} say when they begin, as the patched JDK's does. */
final class ThreadBodies extends ClassVisitor {
  private static final String TIME = "org/droidlink/runtime/Time";

  private ThreadBodies(ClassWriter writer) {
    super(Opcodes.ASM9, writer);
  }

  static byte[] announce(byte[] code) {
    ClassReader reader = new ClassReader(code);
    if (!"java/lang/Thread".equals(reader.getSuperName())) {
      return code;
    }
    ClassWriter writer = new ClassWriter(reader, 0);
    reader.accept(new ThreadBodies(writer), 0);
    return writer.toByteArray();
  }

  @Override
  public MethodVisitor visitMethod(
      int access, String name, String descriptor, String signature, String[] exceptions) {
    MethodVisitor body = super.visitMethod(access, name, descriptor, signature, exceptions);
    if (!name.equals("run") || !descriptor.equals("()V")) {
      return body;
    }
    return new MethodVisitor(Opcodes.ASM9, body) {
      @Override
      public void visitCode() {
        super.visitCode();
        super.visitMethodInsn(Opcodes.INVOKESTATIC, TIME, "beforeRun", "()V", false);
      }
    };
  }
}
