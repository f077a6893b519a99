package org.droidlink.simulator.app;

import android.app.Activity;
import android.app.Service;
import android.content.Context;
import android.util.AttributeSet;
import android.widget.FrameLayout;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/** A made-up class whose methods do nothing. Its name decides what it extends. */
final class StandIn {
  record Member(String name, String descriptor) {}

  private static final String CONSTRUCTOR = "<init>";
  private static final Type CONTEXT = Type.getType(Context.class);
  private static final String INFLATED =
      Type.getMethodDescriptor(Type.VOID_TYPE, CONTEXT, Type.getType(AttributeSet.class));

  private static final Map<String, Class<?>> PARENTS =
      Map.of(
          "Activity", Activity.class,
          "Exception", Exception.class,
          "Service", Service.class,
          "View", FrameLayout.class);

  /** Each with whether it is static. */
  final Map<Member, Boolean> methods = new HashMap<>();

  final Map<Member, Boolean> fields = new HashMap<>();
  boolean isInterface;

  private final String name;

  StandIn(String name) {
    this.name = name;
  }

  /** {@code others} gives the stand-in for a type that a method returns, or null. */
  byte[] classFile(Function<String, StandIn> others) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    int kind = isInterface ? Opcodes.ACC_INTERFACE | Opcodes.ACC_ABSTRACT : Opcodes.ACC_SUPER;
    writer.visit(
        Opcodes.V1_8, Opcodes.ACC_PUBLIC | kind, name, null, Type.getInternalName(parent()), null);
    fields.forEach(
        (field, isStatic) ->
            writer.visitField(access(isStatic), field.name, field.descriptor, null, null));
    Map<Member, Boolean> all = new HashMap<>(methods);
    all.keySet().removeAll(inherited());
    if (!isInterface) {
      all.put(new Member(CONSTRUCTOR, isView() ? INFLATED : "()V"), false);
    }
    all.forEach((method, isStatic) -> write(writer, method, access(isStatic), others));
    return writer.toByteArray();
  }

  private void write(
      ClassWriter writer, Member method, int access, Function<String, StandIn> others) {
    GeneratorAdapter code =
        new GeneratorAdapter(
            writer.visitMethod(access, method.name, method.descriptor, null, null),
            access,
            method.name,
            method.descriptor);
    if (method.name.equals(CONSTRUCTOR)) {
      boolean inflated = isView() && method.descriptor.equals(INFLATED);
      code.loadThis();
      if (isView()) {
        code.loadArgs(0, inflated ? 2 : 1);
      }
      String plain = isView() ? Type.getMethodDescriptor(Type.VOID_TYPE, CONTEXT) : "()V";
      code.visitMethodInsn(
          Opcodes.INVOKESPECIAL,
          Type.getInternalName(parent()),
          CONSTRUCTOR,
          inflated ? INFLATED : plain,
          false);
    } else {
      pushEmpty(code, code.getReturnType(), others);
    }
    code.returnValue();
    code.endMethod();
  }

  /** Pushes an object rather than null where it can, since apps do not check what never is null. */
  private static void pushEmpty(
      GeneratorAdapter code, Type type, Function<String, StandIn> others) {
    switch (type.getSort()) {
      case Type.VOID -> {}
      case Type.LONG -> code.push(0L);
      case Type.FLOAT -> code.push(0f);
      case Type.DOUBLE -> code.push(0d);
      case Type.ARRAY, Type.OBJECT -> {
        String name = type.getInternalName();
        StandIn other = others.apply(name);
        if (name.equals("java/util/List")) {
          create(code, "java/util/ArrayList");
        } else if (other != null && !other.isInterface && other.parent() == Object.class) {
          create(code, name);
        } else {
          code.visitInsn(Opcodes.ACONST_NULL);
        }
      }
      default -> code.push(0);
    }
  }

  private static void create(GeneratorAdapter code, String name) {
    code.visitTypeInsn(Opcodes.NEW, name);
    code.dup();
    code.visitMethodInsn(Opcodes.INVOKESPECIAL, name, CONSTRUCTOR, "()V", false);
  }

  private Set<Member> inherited() {
    Set<Member> inherited = new HashSet<>();
    for (Class<?> type = parent(); type != null; type = type.getSuperclass()) {
      for (Method method : type.getDeclaredMethods()) {
        inherited.add(new Member(method.getName(), Type.getMethodDescriptor(method)));
      }
    }
    return inherited;
  }

  private Class<?> parent() {
    for (Map.Entry<String, Class<?>> parent : PARENTS.entrySet()) {
      if (!isInterface && name.endsWith(parent.getKey())) {
        return parent.getValue();
      }
    }
    return Object.class;
  }

  private boolean isView() {
    return parent() == FrameLayout.class;
  }

  private static int access(boolean isStatic) {
    return Opcodes.ACC_PUBLIC | (isStatic ? Opcodes.ACC_STATIC : 0);
  }
}
