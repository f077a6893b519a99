package org.droidlink.simulator.natives;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ForkJoinWorkerThread;
import org.droidlink.simulator.kernel.AppProcess;

/**
 * Which of the app's native methods have code in the present process.
 *
 * <p>Each such method is given a body, which asks here and then calls a native twin or stands in.
 */
public final class Bindings {
  /** Begins a twin's name. Reflection hides methods of such names. */
  public static final String TWIN = "$droidlink$native$";

  private static final Map<Name, Binding> BY_NAME = new ConcurrentHashMap<>();
  private static final List<Binding> BY_NUMBER = new CopyOnWriteArrayList<>();

  private record Name(String owner, String method, String descriptor) {}

  private static final class Binding {
    final int number;
    final Name name;
    volatile Libraries boundIn;

    Binding(int number, Name name) {
      this.number = number;
      this.name = name;
    }

    void bind(Class<?> owner, long function) {
      Bionic.bind(number, owner, TWIN + name.method, name.descriptor, function);
      boundIn = Libraries.current();
    }
  }

  private Bindings() {}

  /** The number of a native method. {@code owner} is an internal name. */
  public static synchronized int number(String owner, String method, String descriptor) {
    Name name = new Name(owner, method, descriptor);
    if (!BY_NAME.containsKey(name)) {
      BY_NAME.put(name, new Binding(BY_NUMBER.size(), name));
      BY_NUMBER.add(BY_NAME.get(name));
    }
    return BY_NAME.get(name).number;
  }

  /** Whether the method's twin can be called. Looks for its function by name if need be. */
  public static boolean isBound(Class<?> owner, int number) {
    // Finalizers and cleaners hold pointers into the memory of ended processes.
    if (AppProcess.current() == null && !(Thread.currentThread() instanceof ForkJoinWorkerThread)) {
      return false;
    }
    AppProcess.checkAlive();
    Libraries libraries = Libraries.current();
    Binding binding = BY_NUMBER.get(number);
    if (binding.boundIn != libraries && !libraries.isEmpty()) {
      long function = libraries.find(functionNames(binding.name));
      if (function != 0) {
        binding.bind(owner, function);
      }
    }
    return binding.boundIn == libraries;
  }

  /** As {@code RegisterNatives}. ART looks in superclasses too, and allows a leading "!". */
  static void register(Class<?> type, String method, String descriptor, long function) {
    String plain = descriptor.startsWith("!") ? descriptor.substring(1) : descriptor;
    for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
      Binding binding = BY_NAME.get(new Name(internalName(owner), method, plain));
      if (binding != null) {
        binding.bind(owner, function);
        return;
      }
    }
    throw new NoSuchMethodError("no native method " + type.getName() + "." + method + plain);
  }

  static void unregister(Class<?> owner) {
    BY_NUMBER.stream()
        .filter(it -> it.name.owner.equals(internalName(owner)))
        .forEach(it -> it.boundIn = null);
  }

  /** Lets go of an ended process. */
  static void release() {
    BY_NUMBER.forEach(it -> it.boundIn = null);
  }

  private static String internalName(Class<?> type) {
    return type.getName().replace('.', '/');
  }

  /** The short and the long name that the JNI specification gives. */
  private static List<String> functionNames(Name name) {
    String brief = "Java_" + mangle(name.owner) + "_" + mangle(name.method);
    String parameters = name.descriptor.substring(1, name.descriptor.indexOf(')'));
    return List.of(brief, brief + "__" + mangle(parameters));
  }

  private static String mangle(String text) {
    StringBuilder mangled = new StringBuilder();
    for (char letter : text.toCharArray()) {
      int escape = "/_;[".indexOf(letter);
      if (escape >= 0) {
        mangled.append('_').append(escape == 0 ? "" : escape);
      } else if (letter < 128 && Character.isLetterOrDigit(letter)) {
        mangled.append(letter);
      } else {
        mangled.append("_0").append(Integer.toHexString(0x10000 | letter).substring(1));
      }
    }
    return mangled.toString();
  }
}
