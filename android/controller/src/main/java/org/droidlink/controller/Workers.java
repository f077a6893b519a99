package org.droidlink.controller;

import android.os.Looper;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Tells whether the app's other threads are at work, since their results may change the screen. */
final class Workers {
  /** A thread that is busy for longer may never end, and is not waited for again. */
  private static final long RUNNING_MILLIS = 7000;

  /** A task that sleeps is more often a timer than work. */
  private static final long SLEEPING_MILLIS = 3000;

  /** The time for a result to reach the screen. */
  private static final long RESULT_MILLIS = 200;

  /** Java calls a thread runnable while native code waits for a message, a file or a server. */
  private static final Pattern NATIVE_WAIT =
      Pattern.compile(
          "[pP]oll|accept|[sS]ocket|SSL_|recv|receive|[wW]ait|observe|addrinfo|\\.connect");

  private final Set<Thread> endless = new HashSet<>();

  /** When the present step first found a thread busy, or 0. */
  private long since;

  private long busyAt;
  private long sampledAt;

  /** Looks at the threads. */
  void sample(long now) {
    sampledAt = now;
    for (Thread thread : threads()) {
      long patience = endless.contains(thread) ? 0 : patience(thread);
      if (patience > 0) {
        since = since == 0 ? now : since;
        if (now - since > patience) {
          endless.add(thread);
        } else {
          busyAt = now;
        }
      }
    }
  }

  /** Whether a step should wait, by the samples so far. */
  boolean areBusy() {
    return busyAt != 0 && sampledAt - busyAt < RESULT_MILLIS;
  }

  /** Gives the threads their time anew. */
  void reset() {
    since = 0;
    busyAt = 0;
  }

  /** For an app that has settled: what is busy now always will be. */
  void ignoreBusy() {
    endless.addAll(busy());
  }

  static List<Thread> busy() {
    List<Thread> busy = new ArrayList<>();
    for (Thread thread : threads()) {
      if (patience(thread) > 0) {
        busy.add(thread);
      }
    }
    return busy;
  }

  /** Where the threads are. */
  static Set<List<StackTraceElement>> stacks() {
    Set<List<StackTraceElement>> stacks = new HashSet<>();
    for (Thread thread : threads()) {
      stacks.add(Arrays.asList(thread.getStackTrace()));
    }
    return stacks;
  }

  /** How long a thread may hold up a step; 0 if it is idle. */
  private static long patience(Thread thread) {
    boolean runnable = thread.getState() == Thread.State.RUNNABLE;
    StackTraceElement[] stack = thread.getStackTrace();
    if (runnable && stack.length > 0) {
      String call = stack[0].getClassName() + "." + stack[0].getMethodName();
      return stack[0].isNativeMethod() && NATIVE_WAIT.matcher(call).find() ? 0 : RUNNING_MILLIS;
    }
    // Watchdogs sleep for ever, on threads of their own that they give a name.
    boolean isTask = thread.getName().startsWith("Thread-");
    boolean sleeps = false;
    for (StackTraceElement frame : stack) {
      String method = frame.getMethodName();
      sleeps |= method.equals("sleep");
      isTask |= method.equals("runWorker") || method.equals("dispatchMessage");
    }
    return sleeps && isTask ? SLEEPING_MILLIS : 0;
  }

  /** The runtime's own threads are in another group. */
  private static List<Thread> threads() {
    Thread main = Looper.getMainLooper().getThread();
    Thread[] all = new Thread[2 * main.getThreadGroup().activeCount()];
    int count = main.getThreadGroup().enumerate(all);
    List<Thread> others = new ArrayList<>(Arrays.asList(all).subList(0, count));
    others.remove(main);
    return others;
  }
}
