package org.droidlink.simulator.boot;

import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * Takes the indirection out of Robolectric's instrumented classes.
 *
 * <p>There, every method is a stub that finds its body or a shadow by {@code invokedynamic}, and
 * can be rebound between tests. Our shadows never change and most classes have none, so a stub can
 * call its body directly. The rest bind once, through {@code platform.Linker}.
 */
final class Relinker extends ClassVisitor {
  private static final String BODY_PREFIX = "$$robo$$";
  private static final String STATIC_INITIALIZER = "__staticInitializer__";
  private static final String ROBOLECTRIC = "org/robolectric/internal/bytecode/";
  private static final String LINKER = "org/droidlink/simulator/platform/Linker";

  private final boolean shadowed;
  private String className;
  private boolean inheritsNoShadow;
  private boolean isInterface;

  private Relinker(ClassWriter writer, boolean shadowed) {
    super(Opcodes.ASM9, writer);
    this.shadowed = shadowed;
  }

  static byte[] relink(byte[] code, boolean shadowed) {
    ClassReader reader = new ClassReader(code);
    ClassWriter writer = new ClassWriter(reader, 0);
    reader.accept(new Relinker(writer, shadowed), 0);
    return writer.toByteArray();
  }

  @Override
  public void visit(
      int version, int access, String name, String signature, String parent, String[] interfaces) {
    className = name;
    inheritsNoShadow = parent.startsWith("java/");
    isInterface = (access & Opcodes.ACC_INTERFACE) != 0;
    super.visit(version, access, name, signature, parent, interfaces);
  }

  @Override
  public MethodVisitor visitMethod(
      int access, String name, String descriptor, String signature, String[] exceptions) {
    MethodVisitor writer = super.visitMethod(access, name, descriptor, signature, exceptions);
    // Given its own writer, ASM copies a method without parsing it.
    boolean isBody = name.startsWith(BODY_PREFIX) || name.equals(STATIC_INITIALIZER);
    return isBody ? writer : new Stub(writer);
  }

  private final class Stub extends MethodVisitor {
    Stub(MethodVisitor writer) {
      super(Opcodes.ASM9, writer);
    }

    @Override
    public void visitInvokeDynamicInsn(
        String name, String descriptor, Handle bootstrap, Object... arguments) {
      String kind = bootstrap.getOwner().startsWith(ROBOLECTRIC) ? bootstrap.getName() : "";
      boolean findsBody = kind.equals("bootstrap") || kind.equals("bootstrapStatic");
      boolean createsShadow = kind.equals("bootstrapInit");
      if (findsBody && !shadowed) {
        Handle body = (Handle) arguments[0];
        int opcode = kind.equals("bootstrap") ? Opcodes.INVOKESPECIAL : Opcodes.INVOKESTATIC;
        super.visitMethodInsn(opcode, body.getOwner(), body.getName(), body.getDesc(), isInterface);
      } else if (createsShadow && !shadowed && inheritsNoShadow) {
        super.visitInsn(Opcodes.POP);
        super.visitInsn(Opcodes.ACONST_NULL);
      } else if (findsBody || createsShadow) {
        Handle ours = new Handle(Opcodes.H_INVOKESTATIC, LINKER, kind, bootstrap.getDesc(), false);
        super.visitInvokeDynamicInsn(name, descriptor, ours, arguments);
      } else {
        super.visitInvokeDynamicInsn(name, descriptor, bootstrap, arguments);
      }
    }

    @Override
    public void visitMethodInsn(
        int opcode, String owner, String name, String descriptor, boolean onInterface) {
      if (!shadowed && name.equals("classInitializing") && owner.startsWith(ROBOLECTRIC)) {
        super.visitInsn(Opcodes.POP);
        super.visitMethodInsn(opcode, className, STATIC_INITIALIZER, "()V", isInterface);
      } else {
        super.visitMethodInsn(opcode, owner, name, descriptor, onInterface);
      }
    }
  }
}
