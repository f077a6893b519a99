package org.droidlink.simulator.boot;

import java.util.HashMap;
import java.util.Map;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Takes the indirection out of Robolectric's instrumented classes.
 *
 * <p>There, every method is a stub that finds its body or a shadow by {@code invokedynamic}, and
 * can be rebound between tests. Our shadows never change and most classes have none, so their
 * bodies go back into their methods. The rest bind once, through {@code platform.Linker}.
 */
final class Relinker {
  /** Where a class stands among the shadows. */
  enum Shadowing {
    OWN,
    INHERITED,
    NONE
  }

  private static final String BODY_PREFIX = "$$robo$$";
  private static final String STATIC_INITIALIZER = "__staticInitializer__";
  private static final String ROBOLECTRIC = "org/robolectric/internal/bytecode/";
  private static final String LINKER = "org/droidlink/simulator/platform/Linker";

  private final ClassNode type = new ClassNode();
  private final Shadowing shadowing;

  private Relinker(ClassReader reader, Shadowing shadowing) {
    reader.accept(type, 0);
    this.shadowing = shadowing;
  }

  static byte[] relink(ClassReader reader, Shadowing shadowing) {
    Relinker relinker = new Relinker(reader, shadowing);
    if (shadowing != Shadowing.OWN) {
      relinker.restoreBodies();
    }
    relinker.type.methods.forEach(relinker::relink);
    ClassWriter writer = new ClassWriter(0);
    relinker.type.accept(writer);
    return writer.toByteArray();
  }

  private void restoreBodies() {
    Map<String, MethodNode> methods = new HashMap<>();
    type.methods.forEach(method -> methods.put(method.name + method.desc, method));
    type.methods.removeIf(
        body -> {
          MethodNode stub = methods.get(ownName(body.name) + body.desc);
          if (stub == body || stub == null) {
            return false;
          }
          stub.instructions = body.instructions;
          stub.tryCatchBlocks = body.tryCatchBlocks;
          stub.maxStack = body.maxStack;
          stub.maxLocals = body.maxLocals;
          return true;
        });
  }

  /** The name that a body had before it was instrumented. Other names stay as they are. */
  private String ownName(String name) {
    String prefix = BODY_PREFIX + type.name.replace('/', '_').replace('$', '_') + "$";
    return name.startsWith(prefix) ? name.substring(prefix.length()) : name;
  }

  private void relink(MethodNode method) {
    method.localVariables = null;
    method.invisibleAnnotations = null;
    method.invisibleParameterAnnotations = null;
    InsnList code = method.instructions;
    for (AbstractInsnNode instruction : code.toArray()) {
      if (instruction instanceof InvokeDynamicInsnNode call
          && call.bsm.getOwner().startsWith(ROBOLECTRIC)) {
        bind(code, call);
      } else if (instruction instanceof MethodInsnNode call
          && shadowing != Shadowing.OWN
          && call.name.equals("classInitializing")
          && call.owner.startsWith(ROBOLECTRIC)) {
        code.insertBefore(call, new InsnNode(Opcodes.POP));
        code.set(call, ownCall(Opcodes.INVOKESTATIC, STATIC_INITIALIZER, "()V"));
      } else if (instruction instanceof MethodInsnNode call && shadowing != Shadowing.OWN) {
        call.name = ownName(call.name);
      }
    }
  }

  private void bind(InsnList code, InvokeDynamicInsnNode call) {
    String kind = call.bsm.getName();
    boolean findsBody = kind.equals("bootstrap") || kind.equals("bootstrapStatic");
    boolean createsShadow = kind.equals("bootstrapInit");
    if (findsBody && shadowing != Shadowing.OWN) {
      Handle body = (Handle) call.bsmArgs[0];
      int opcode = kind.equals("bootstrap") ? Opcodes.INVOKESPECIAL : Opcodes.INVOKESTATIC;
      code.set(call, ownCall(opcode, ownName(body.getName()), body.getDesc()));
    } else if (createsShadow && shadowing == Shadowing.NONE) {
      code.insertBefore(call, new InsnNode(Opcodes.POP));
      code.set(call, new InsnNode(Opcodes.ACONST_NULL));
    } else if (findsBody || createsShadow) {
      call.bsm = new Handle(Opcodes.H_INVOKESTATIC, LINKER, kind, call.bsm.getDesc(), false);
    } else if (call.name.equals("arraycopy")) {
      String generic = "(Ljava/lang/Object;ILjava/lang/Object;II)V";
      code.set(
          call, new MethodInsnNode(Opcodes.INVOKESTATIC, "java/lang/System", call.name, generic));
    }
  }

  private MethodInsnNode ownCall(int opcode, String name, String descriptor) {
    boolean isInterface = (type.access & Opcodes.ACC_INTERFACE) != 0;
    return new MethodInsnNode(opcode, type.name, name, descriptor, isInterface);
  }
}
