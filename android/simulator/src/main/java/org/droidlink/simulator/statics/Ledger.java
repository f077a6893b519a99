package org.droidlink.simulator.statics;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.ResourceBundle;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.droidlink.simulator.kernel.Exit;
import org.droidlink.simulator.kernel.ProcessDeath;
import org.objectweb.asm.ClassTooLargeException;
import org.objectweb.asm.MethodTooLargeException;

/** Initializes the classes of one loader in the JVM's place, and undoes that between processes. */
public final class Ledger {
  /** The name that a static initializer is given. */
  public static final String INITIALIZER = Rewriter.INITIALIZE;

  private static final int MAX_CLASSES = 1 << 19;

  /** By number, whether a class is initialized. No number is given out twice in a JVM. */
  public static final boolean[] READY = new boolean[MAX_CLASSES];

  private static final ClassState[] NUMBERED = new ClassState[MAX_CLASSES];
  private static int nextNumber;

  private final ClassLoader loader;
  private final Hierarchy hierarchy;
  private final Map<String, ClassState> states = new ConcurrentHashMap<>();

  /** {@code classFiles} takes a binary name, and gives null for a class that is not the app's. */
  public Ledger(ClassLoader loader, Function<String, byte[]> classFiles) {
    this.loader = loader;
    hierarchy = new Hierarchy(classFiles);
  }

  /** Initializes the class with this number, unless that is done or under way on this thread. */
  public static void initialize(int number) {
    ClassState state;
    synchronized (NUMBERED) {
      state = NUMBERED[number];
    }
    if (state == null) {
      throw new ProcessDeath();
    }
    state.initialize();
  }

  /** As the JVM does for reflection. {@code type} is a class of this ledger's loader. */
  public void initialize(Class<?> type) {
    ClassState state = states.get(type.getName());
    if (state != null) {
      state.initialize();
    }
  }

  /** Whether a method is one that the rewriting added. */
  public static boolean isAdded(String method) {
    return method.startsWith(Rewriter.PREFIX);
  }

  /** Rewrites a class, and has {@code definer} load it. */
  public Class<?> define(String name, byte[] classFile, Function<byte[], Class<?>> definer) {
    Shape shape = hierarchy.add(name.replace('.', '/'), classFile);
    try {
      classFile = Rewriter.rewrite(classFile, shape, hierarchy, it -> state(it).number);
    } catch (ClassTooLargeException | MethodTooLargeException e) {
      Exit.unresettable(name + " is too large to be rewritten");
    }
    Class<?> type = definer.apply(classFile);
    if (shape.hasVariables || hierarchy.runsCode(shape)) {
      state(shape).noteLoaded(type);
    }
    return type;
  }

  /** Makes every class as if it had just been loaded. None of the app's threads may be left. */
  public void reset() {
    states.values().forEach(ClassState::reset);
    ResourceBundle.clearCache(loader);
  }

  /** Lets go of the classes, for good. */
  public void close() {
    synchronized (NUMBERED) {
      states.values().forEach(state -> NUMBERED[state.number] = null);
    }
  }

  private ClassState state(Shape shape) {
    return state(shape, new ArrayList<>());
  }

  /** {@code below} are the classes that wait for this one, among which a cycle would end. */
  private ClassState state(Shape shape, List<Shape> below) {
    String name = shape.name.replace('/', '.');
    ClassState known = states.get(name);
    if (known != null) {
      return known;
    }
    below.add(shape);
    List<ClassState> predecessors = new ArrayList<>();
    for (Shape above : hierarchy.predecessors(shape)) {
      if (hierarchy.runsCode(above) && !below.contains(above)) {
        predecessors.add(state(above, below));
      }
    }
    below.remove(shape);
    synchronized (NUMBERED) {
      if (nextNumber == MAX_CLASSES) {
        Exit.worn("the simulator has no room for more classes");
      }
      return states.computeIfAbsent(
          name,
          it -> {
            int number = nextNumber++;
            NUMBERED[number] = new ClassState(number, shape, loader, predecessors);
            return NUMBERED[number];
          });
    }
  }
}
