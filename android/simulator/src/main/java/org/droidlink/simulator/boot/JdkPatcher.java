package org.droidlink.simulator.boot;

import java.io.IOException;
import java.io.InputStream;
import java.lang.instrument.ClassDefinition;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.Method;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * Makes the JDK's clocks, waits, thread starts and sockets call {@link JdkHooks}, so that an app's
 * executors and timers run on the virtual clock and the simulator knows when they are idle. It also
 * makes formats, files and deserialization behave as Android's do.
 */
final class JdkPatcher extends MethodVisitor {
  static final String HOOKS = "org/droidlink/simulator/boot/JdkHooks";
  private static final String LOOKUP = "(Ljava/lang/String;)[Ljava/net/InetAddress;";

  /** Whatever reads a clock to compute a wait must be here, or its waits would never end. */
  private static final List<String> PATCHED =
      List.of(
          "java.io.File",
          "java.io.ObjectInputStream",
          "java.lang.Thread",
          "java.lang.ref.ReferenceQueue",
          "java.net.InetAddress",
          "java.net.Socket",
          "java.text.SimpleDateFormat",
          "java.time.Clock",
          "java.time.Clock$SystemClock",
          "java.util.Date",
          "java.util.Formatter",
          "java.util.GregorianCalendar",
          "java.util.Timer",
          "java.util.TimerThread",
          "java.util.concurrent.CompletableFuture",
          "java.util.concurrent.CompletableFuture$Signaller",
          "java.util.concurrent.AbstractExecutorService",
          "java.util.concurrent.FutureTask",
          "java.util.concurrent.LinkedTransferQueue",
          "java.util.concurrent.LinkedTransferQueue$DualNode",
          "java.util.concurrent.ScheduledThreadPoolExecutor",
          "java.util.concurrent.ScheduledThreadPoolExecutor$ScheduledFutureTask",
          "java.util.concurrent.SynchronousQueue$TransferQueue",
          "java.util.concurrent.SynchronousQueue$TransferStack",
          "java.util.concurrent.ThreadPoolExecutor",
          "java.util.concurrent.TimeUnit",
          "java.util.concurrent.locks.AbstractQueuedSynchronizer",
          "java.util.concurrent.locks.AbstractQueuedSynchronizer$ConditionObject",
          "java.util.concurrent.locks.LockSupport",
          "sun.misc.Unsafe",
          "sun.nio.ch.SocketChannelImpl",
          "sun.util.locale.provider.CalendarProviderImpl");

  private final String owner;
  private final String method;

  private JdkPatcher(MethodVisitor writer, String owner, String method) {
    super(Opcodes.ASM9, writer);
    this.owner = owner;
    this.method = method;
  }

  static void install(Instrumentation instrumentation) throws Exception {
    Module base = Object.class.getModule();
    openEverything(instrumentation, base);
    Module hooks = defineHooks().getModule();
    for (Module module : List.of(base, Class.forName("sun.misc.Unsafe", false, null).getModule())) {
      instrumentation.redefineModule(module, Set.of(hooks), Map.of(), Map.of(), Set.of(), Map.of());
    }
    List<ClassDefinition> definitions = new ArrayList<>();
    Set<String> names = new LinkedHashSet<>(PATCHED);
    names.addAll(ReflectionPatcher.PATCHED);
    for (String name : names) {
      byte[] code = codeOf(name.replace('.', '/'));
      // The nested classes differ between JDK versions.
      if (code != null) {
        definitions.add(new ClassDefinition(Class.forName(name, false, null), patch(code)));
      }
    }
    instrumentation.redefineClasses(definitions.toArray(new ClassDefinition[0]));
  }

  /** Android has no modules, so apps and Robolectric reflect on any part of the JDK. */
  private static void openEverything(Instrumentation instrumentation, Module base)
      throws ReflectiveOperationException {
    Map<String, Set<Module>> opens = Map.of("java.lang", Set.of(JdkPatcher.class.getModule()));
    instrumentation.redefineModule(base, Set.of(), Map.of(), opens, Set.of(), Map.of());
    Method open = Module.class.getDeclaredMethod("implAddOpensToAllUnnamed", String.class);
    open.setAccessible(true);
    for (String name : base.getPackages()) {
      open.invoke(base, name);
    }
  }

  private static Class<?> defineHooks() throws ReflectiveOperationException, IOException {
    Class<?> unsafe = Class.forName("jdk.internal.misc.Unsafe");
    Method define =
        unsafe.getMethod(
            "defineClass",
            String.class,
            byte[].class,
            int.class,
            int.class,
            ClassLoader.class,
            ProtectionDomain.class);
    byte[] code = codeOf(HOOKS);
    Object instance = unsafe.getMethod("getUnsafe").invoke(null);
    return (Class<?>) define.invoke(instance, null, code, 0, code.length, null, null);
  }

  private static byte[] codeOf(String name) throws IOException {
    try (InputStream in = ClassLoader.getSystemResourceAsStream(name + ".class")) {
      return in == null ? null : in.readAllBytes();
    }
  }

  private static byte[] patch(byte[] code) {
    ClassReader reader = new ClassReader(code);
    ClassWriter writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS);
    String owner = reader.getClassName();
    reader.accept(
        new ClassVisitor(Opcodes.ASM9, writer) {
          @Override
          public MethodVisitor visitMethod(
              int access, String name, String descriptor, String signature, String[] exceptions) {
            MethodVisitor next = super.visitMethod(access, name, descriptor, signature, exceptions);
            next = ReflectionPatcher.around(next, owner, name + descriptor);
            return PATCHED.contains(owner.replace('/', '.'))
                ? new JdkPatcher(next, owner, name + descriptor)
                : next;
          }
        },
        0);
    return writer.toByteArray();
  }

  @Override
  public void visitCode() {
    super.visitCode();
    if (method.equals("getAllByName" + LOOKUP)) {
      Label unanswered = new Label();
      super.visitVarInsn(Opcodes.ALOAD, 0);
      hook("lookup", LOOKUP);
      super.visitInsn(Opcodes.DUP);
      super.visitJumpInsn(Opcodes.IFNULL, unanswered);
      super.visitInsn(Opcodes.ARETURN);
      super.visitLabel(unanswered);
      super.visitFrame(Opcodes.F_SAME1, 0, null, 1, new Object[] {"[Ljava/net/InetAddress;"});
      super.visitInsn(Opcodes.POP);
    } else if (method.equals("connect(Ljava/net/SocketAddress;I)V")
        || method.equals("connect(Ljava/net/SocketAddress;)Z")
        || method.equals("blockingConnect(Ljava/net/SocketAddress;J)V")) {
      super.visitVarInsn(Opcodes.ALOAD, 1);
      hook("route", "(Ljava/net/SocketAddress;)Ljava/net/SocketAddress;");
      super.visitVarInsn(Opcodes.ASTORE, 1);
    } else if (method.equals("compile(Ljava/lang/String;)[C")) {
      rewriteText(1, "datePattern");
    } else if (method.startsWith("format(Ljava/util/Locale;Ljava/lang/String;")) {
      rewriteText(2, "formatString");
    } else if (owner.equals("java/io/File") && method.equals("<init>(Ljava/lang/String;)V")) {
      rewriteText(1, "filePath");
    } else if (owner.equals("java/lang/Thread") && method.equals("run()V")) {
      hook("beforeRun", "()V");
    }
  }

  @Override
  public void visitInsn(int opcode) {
    if (opcode == Opcodes.ARETURN && method.equals("getState()Ljava/lang/Thread$State;")) {
      super.visitVarInsn(Opcodes.ALOAD, 0);
      hook("stateOf", "(Ljava/lang/Thread$State;Ljava/lang/Thread;)Ljava/lang/Thread$State;");
    } else if (opcode == Opcodes.IRETURN
        && owner.equals("java/io/File")
        && method.equals("isInvalid()Z")) {
      super.visitVarInsn(Opcodes.ALOAD, 0);
      hook("isOutOfReach", "(ZLjava/io/File;)Z");
    } else if (opcode == Opcodes.ARETURN && method.startsWith("latestUserDefinedLoader(")) {
      hook("latestLoader", "(Ljava/lang/ClassLoader;)Ljava/lang/ClassLoader;");
    }
    super.visitInsn(opcode);
  }

  private void rewriteText(int parameter, String hook) {
    super.visitVarInsn(Opcodes.ALOAD, parameter);
    hook(hook, "(Ljava/lang/String;)Ljava/lang/String;");
    super.visitVarInsn(Opcodes.ASTORE, parameter);
  }

  @Override
  public void visitMethodInsn(
      int opcode, String target, String name, String descriptor, boolean onInterface) {
    String call = name + descriptor;
    if (owner.equals("java/lang/Thread")) {
      if (call.equals("start0()V")) {
        super.visitInsn(Opcodes.DUP);
        hook("beforeStart", "(Ljava/lang/Thread;)V");
      }
      super.visitMethodInsn(opcode, target, name, descriptor, onInterface);
      return;
    }
    if (owner.equals("sun/misc/Unsafe")) {
      // Apps call getUnsafe, which the JDK hides from reflection and refuses to them.
      switch (name) {
        case "registerMethodsToFilter" -> super.visitInsn(Opcodes.POP2);
        case "isSystemDomainLoader" -> {
          super.visitInsn(Opcodes.POP);
          super.visitInsn(Opcodes.ICONST_1);
        }
        default -> super.visitMethodInsn(opcode, target, name, descriptor, onInterface);
      }
      return;
    }
    switch (call) {
      case "nanoTime()J", "currentTimeMillis()J", "getNanoTimeAdjustment(J)J", "sleep(JI)V" ->
          hook(name, descriptor);
      case "wait()V" -> {
        super.visitInsn(Opcodes.LCONST_0);
        hook("waitOn", "(Ljava/lang/Object;J)V");
      }
      case "wait(J)V" -> hook("waitOn", "(Ljava/lang/Object;J)V");
      case "wait(JI)V" -> {
        // Rounds up, since 0 would mean no limit.
        super.visitMethodInsn(Opcodes.INVOKESTATIC, "java/lang/Integer", "signum", "(I)I", false);
        super.visitInsn(Opcodes.I2L);
        super.visitInsn(Opcodes.LADD);
        hook("waitOn", "(Ljava/lang/Object;J)V");
      }
      case "park(ZJ)V" -> {
        hook("beforePark", "(ZJ)J");
        // Puts "not absolute" under the limit.
        super.visitInsn(Opcodes.ICONST_0);
        super.visitInsn(Opcodes.DUP_X2);
        super.visitInsn(Opcodes.POP);
        super.visitMethodInsn(opcode, target, name, descriptor, onInterface);
        hook("afterPark", "()V");
      }
      case "beforeExecute(Ljava/lang/Thread;Ljava/lang/Runnable;)V" -> {
        hook("beforeTask", "()V");
        super.visitMethodInsn(opcode, target, name, descriptor, onInterface);
      }
      case "unpark(Ljava/lang/Object;)V" -> {
        super.visitInsn(Opcodes.DUP);
        hook("beforeUnpark", descriptor);
        super.visitMethodInsn(opcode, target, name, descriptor, onInterface);
      }
      default -> super.visitMethodInsn(opcode, target, name, descriptor, onInterface);
    }
  }

  private void hook(String name, String descriptor) {
    super.visitMethodInsn(Opcodes.INVOKESTATIC, HOOKS, name, descriptor, false);
  }
}
