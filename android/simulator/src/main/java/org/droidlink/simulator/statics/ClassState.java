package org.droidlink.simulator.statics;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.util.List;
import org.robolectric.util.ReflectionHelpers;

/** How far one class has been initialized in the present process. */
final class ClassState {
  final int number;
  private final Shape shape;
  private final ClassLoader loader;
  private final List<ClassState> predecessors;

  private volatile Class<?> type;
  private MethodHandle initializer;
  private MethodHandle reset;
  private volatile boolean hasBegun;
  private boolean hasFailed;

  ClassState(int number, Shape shape, ClassLoader loader, List<ClassState> predecessors) {
    this.number = number;
    this.shape = shape;
    this.loader = loader;
    this.predecessors = predecessors;
  }

  /** Follows JVMS 5.5. As on ART, the lock is the class's own. */
  void initialize() {
    if (Ledger.READY[number]) {
      return;
    }
    synchronized (type()) {
      if (hasFailed) {
        throw new NoClassDefFoundError("Could not initialize class " + type.getName());
      } else if (hasBegun) {
        return;
      }
      hasBegun = true;
      try {
        for (ClassState predecessor : predecessors) {
          predecessor.initialize();
        }
        if (shape.hasInitializer) {
          initializer = initializer == null ? find(Rewriter.INITIALIZE) : initializer;
          initializer.invokeExact();
        }
      } catch (Throwable thrown) {
        hasFailed = true;
        throw thrown instanceof Error error ? error : new ExceptionInInitializerError(thrown);
      }
      // Whoever sees the flag must see the fields.
      VarHandle.releaseFence();
      Ledger.READY[number] = true;
    }
  }

  /** Notes that the class has been loaded, and so may come to hold something. */
  void noteLoaded(Class<?> loaded) {
    type = loaded;
  }

  /** Makes it as if the class had just been loaded. None of the app's threads may be left. */
  void reset() {
    if (type != null && (shape.hasInitializer ? hasBegun : shape.hasVariables)) {
      try {
        reset = reset == null ? find(Rewriter.RESET) : reset;
        reset.invokeExact();
      } catch (LinkageError unusable) {
        // A class that cannot be linked holds nothing.
      } catch (Throwable thrown) {
        throw new IllegalStateException("cannot reset " + type.getName(), thrown);
      }
      if (Enum.class.isAssignableFrom(type)) {
        ReflectionHelpers.setField(Class.class, type, "enumConstants", null);
        ReflectionHelpers.setField(Class.class, type, "enumConstantDirectory", null);
      }
    }
    Ledger.READY[number] = false;
    hasBegun = false;
    hasFailed = false;
  }

  private Class<?> type() {
    if (type == null) {
      try {
        type = Class.forName(shape.name.replace('/', '.'), false, loader);
      } catch (ClassNotFoundException e) {
        throw new NoClassDefFoundError(shape.name);
      }
    }
    return type;
  }

  /** Reflection would load the types of all the class's methods, and some may be missing. */
  private MethodHandle find(String method) throws ReflectiveOperationException {
    try {
      return MethodHandles.privateLookupIn(type, MethodHandles.lookup())
          .findStatic(type, method, MethodType.methodType(void.class));
    } catch (ReflectiveOperationException e) {
      if (e.getCause() instanceof LinkageError unlinkable) {
        throw unlinkable;
      }
      throw e;
    }
  }
}
