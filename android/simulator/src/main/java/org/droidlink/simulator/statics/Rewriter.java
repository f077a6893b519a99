package org.droidlink.simulator.statics;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToIntFunction;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.FieldVisitor;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Rewrites a class so that its initialization can be undone.
 *
 * <p>Its initializer becomes {@link #INITIALIZE}, and {@link #RESET} puts its static fields back.
 * Wherever the JVM would initialize a class, the code asks the ledger to: at the top of static
 * methods and constructors, and in a small method that replaces each {@code new} and each use of a
 * static field. A call is as long as what it replaces, so no method outgrows the JVM's limit.
 *
 * <p>Fields keep their modifiers. HotSpot does not fold a final field that another method writes.
 */
final class Rewriter extends ClassVisitor {
  /** Begins the names of the added methods. */
  static final String PREFIX = "$droidlink$";

  static final String INITIALIZE = PREFIX + "initialize";
  static final String RESET = PREFIX + "reset";

  private static final String STATICS = "org/droidlink/runtime/Statics";
  private static final int ADDED = Opcodes.ACC_PRIVATE | Opcodes.ACC_STATIC | Opcodes.ACC_SYNTHETIC;
  private static final int FIELDS_PER_METHOD = 4000;

  private record StaticField(String name, String descriptor, Object value, boolean isFinal) {}

  /** An instruction that initializes {@code initialized}. Only {@code new} has no field. */
  private record Use(int opcode, String owner, String field, String descriptor, Shape initialized) {
    String accessor() {
      return opcode == Opcodes.PUTSTATIC ? "(" + descriptor + ")V" : "()" + descriptor;
    }
  }

  private final Shape self;
  private final Hierarchy hierarchy;
  private final ToIntFunction<Shape> numbers;
  private final boolean runsCode;
  private final List<StaticField> fields = new ArrayList<>();
  private final Set<String> written = new HashSet<>();
  private final Map<Use, String> accessors = new LinkedHashMap<>();

  private Rewriter(ClassWriter out, Shape self, Hierarchy hierarchy, ToIntFunction<Shape> numbers) {
    super(Opcodes.ASM9, out);
    this.self = self;
    this.hierarchy = hierarchy;
    this.numbers = numbers;
    runsCode = hierarchy.runsCode(self);
  }

  /** {@code numbers} gives the number by which the ledger knows a class. */
  static byte[] rewrite(
      byte[] classFile, Shape self, Hierarchy hierarchy, ToIntFunction<Shape> numbers) {
    ClassReader reader = new ClassReader(classFile);
    ClassWriter writer = new ClassWriter(reader, 0);
    reader.accept(new Rewriter(writer, self, hierarchy, numbers), 0);
    return writer.toByteArray();
  }

  @Override
  public FieldVisitor visitField(
      int access, String name, String descriptor, String signature, Object value) {
    if ((access & Opcodes.ACC_STATIC) != 0) {
      fields.add(new StaticField(name, descriptor, value, (access & Opcodes.ACC_FINAL) != 0));
    }
    return super.visitField(access, name, descriptor, signature, value);
  }

  @Override
  public MethodVisitor visitMethod(
      int access, String name, String descriptor, String signature, String[] exceptions) {
    if (name.equals("<clinit>")) {
      // An empty one stays, since the default serialVersionUID depends on it.
      end(super.visitMethod(access, name, descriptor, null, null), Opcodes.RETURN, 0);
      return new Body(super.visitMethod(ADDED, INITIALIZE, descriptor, null, null), false, false);
    }
    boolean isStatic = (access & Opcodes.ACC_STATIC) != 0;
    boolean initializes = runsCode && (isStatic || name.equals("<init>"));
    boolean isFinalizer = !isStatic && name.equals("finalize") && descriptor.equals("()V");
    MethodVisitor out = super.visitMethod(access, name, descriptor, signature, exceptions);
    return new Body(out, initializes, isFinalizer);
  }

  @Override
  public void visitEnd() {
    accessors.forEach(this::addAccessor);
    if (self.hasInitializer || self.hasVariables) {
      fields.removeIf(it -> it.isFinal && it.value != null && !written.contains(it.name));
      addReset(0);
    }
    super.visitEnd();
  }

  private void addAccessor(Use use, String name) {
    MethodVisitor out = super.visitMethod(ADDED, name, use.accessor(), null, null);
    Type type = Type.getType(use.descriptor);
    need(out, use.initialized);
    if (use.opcode == Opcodes.NEW) {
      out.visitTypeInsn(Opcodes.NEW, use.owner);
    } else {
      if (use.opcode == Opcodes.PUTSTATIC) {
        out.visitVarInsn(type.getOpcode(Opcodes.ILOAD), 0);
      }
      out.visitFieldInsn(use.opcode, use.owner, use.field, use.descriptor);
    }
    end(out, use.opcode == Opcodes.PUTSTATIC ? Opcodes.RETURN : type.getOpcode(Opcodes.IRETURN), 2);
  }

  private void addReset(int first) {
    MethodVisitor out = super.visitMethod(ADDED, resetName(first), "()V", null, null);
    int next = Math.min(first + FIELDS_PER_METHOD, fields.size());
    for (StaticField field : fields.subList(first, next)) {
      if (field.value != null) {
        out.visitLdcInsn(field.value);
      } else {
        out.visitInsn(zero(field.descriptor));
      }
      out.visitFieldInsn(Opcodes.PUTSTATIC, self.name, field.name, field.descriptor);
    }
    if (next < fields.size()) {
      out.visitMethodInsn(
          Opcodes.INVOKESTATIC, self.name, resetName(next), "()V", self.isInterface);
      addReset(next);
    }
    end(out, Opcodes.RETURN, 2);
  }

  private static String resetName(int first) {
    return first == 0 ? RESET : RESET + first;
  }

  private static int zero(String descriptor) {
    return switch (descriptor.charAt(0)) {
      case 'L', '[' -> Opcodes.ACONST_NULL;
      case 'J' -> Opcodes.LCONST_0;
      case 'F' -> Opcodes.FCONST_0;
      case 'D' -> Opcodes.DCONST_0;
      default -> Opcodes.ICONST_0;
    };
  }

  private static void end(MethodVisitor out, int returns, int slots) {
    out.visitInsn(returns);
    out.visitMaxs(slots, slots);
    out.visitEnd();
  }

  private void need(MethodVisitor out, Shape type) {
    int number = numbers.applyAsInt(type);
    if (number <= Short.MAX_VALUE) {
      out.visitIntInsn(Opcodes.SIPUSH, number);
    } else {
      out.visitLdcInsn(number);
    }
    out.visitMethodInsn(Opcodes.INVOKESTATIC, STATICS, "need", "(I)V", false);
  }

  /** One method's code. */
  private final class Body extends MethodVisitor {
    private final boolean initializes;
    private final boolean isFinalizer;

    Body(MethodVisitor out, boolean initializes, boolean isFinalizer) {
      super(Opcodes.ASM9, out);
      this.initializes = initializes;
      this.isFinalizer = isFinalizer;
    }

    @Override
    public void visitCode() {
      super.visitCode();
      if (initializes) {
        need(mv, self);
      } else if (isFinalizer) {
        // The garbage of an ended process must not touch the statics of the next.
        Label calledByApp = new Label();
        mv.visitMethodInsn(Opcodes.INVOKESTATIC, STATICS, "isAppThread", "()Z", false);
        mv.visitJumpInsn(Opcodes.IFNE, calledByApp);
        mv.visitInsn(Opcodes.RETURN);
        mv.visitLabel(calledByApp);
      }
    }

    @Override
    public void visitTypeInsn(int opcode, String type) {
      Shape created = opcode == Opcodes.NEW ? hierarchy.shape(type) : null;
      if (mayBeUninitialized(created)) {
        call(new Use(opcode, type, null, "Ljava/lang/Object;", created));
      } else {
        super.visitTypeInsn(opcode, type);
      }
    }

    @Override
    public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
      boolean isStatic = opcode == Opcodes.GETSTATIC || opcode == Opcodes.PUTSTATIC;
      Shape declaring = isStatic ? hierarchy.declaring(owner, name, descriptor) : null;
      if (declaring == self && opcode == Opcodes.PUTSTATIC) {
        written.add(name);
      }
      if (mayBeUninitialized(declaring)) {
        call(new Use(opcode, owner, name, descriptor, declaring));
      } else {
        super.visitFieldInsn(opcode, owner, name, descriptor);
      }
    }

    @Override
    public void visitMaxs(int stack, int locals) {
      super.visitMaxs(Math.max(stack, 1), locals);
    }

    private boolean mayBeUninitialized(Shape type) {
      return type != null && type != self && hierarchy.runsCode(type);
    }

    private void call(Use use) {
      String name = accessors.computeIfAbsent(use, it -> PREFIX + accessors.size());
      mv.visitMethodInsn(Opcodes.INVOKESTATIC, self.name, name, use.accessor(), self.isInterface);
    }
  }
}
