package org.droidlink.controller;

import android.view.View;
import android.view.View.MeasureSpec;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Contains a callback that throws while it describes a node to accessibility services.
 *
 * <p>Compose runs these only when it is asked, so an app can ship with a broken one, such as a call
 * that R8 left dangling. It runs all of them before it gives any node. So the callback is found
 * among the view's objects and wrapped, and its node keeps what it had said up to the fault.
 */
final class Describers implements InvocationHandler {
  private static final int MAX_OBJECTS = 300_000;

  /** How many calls between classes, from the top of the stack, may be that of the callback. */
  private static final int MAX_CALLS = 2;

  private final Object callback;

  private Describers(Object callback) {
    this.callback = callback;
  }

  /** Wraps the callbacks of {@code host} that {@code failure} came out of; false if it has none. */
  static boolean contain(View host, Throwable failure) {
    Map<String, String> callees = new HashMap<>();
    StackTraceElement[] frames = failure.getStackTrace();
    for (int i = 1; i < frames.length && callees.size() < MAX_CALLS; i++) {
      if (!frames[i].getClassName().equals(frames[i - 1].getClassName())) {
        callees.put(frames[i].getClassName(), frames[i - 1].getClassName());
      }
    }
    try {
      return wrapAll(host, callees);
    } catch (IllegalAccessException e) {
      return false;
    } finally {
      forgetNodes(host);
    }
  }

  @Override
  public Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
    try {
      method.setAccessible(true);
      return method.invoke(callback, arguments);
    } catch (InvocationTargetException broken) {
      return null;
    }
  }

  private static boolean wrapAll(View host, Map<String, String> callees)
      throws IllegalAccessException {
    Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<Object, Boolean>());
    Map<Class<?>, List<Field>> fields = new HashMap<>();
    List<Object> objects = new ArrayList<>();
    objects.add(host);
    boolean wrapped = false;
    for (int i = 0; i < objects.size() && seen.size() < MAX_OBJECTS; i++) {
      Object owner = objects.get(i);
      if (owner == null || !seen.add(owner)) {
        continue;
      } else if (owner instanceof Object[]) {
        Collections.addAll(objects, (Object[]) owner);
      }
      if (!fields.containsKey(owner.getClass())) {
        fields.put(owner.getClass(), references(owner.getClass(), host.getClass()));
      }
      for (Field field : fields.get(owner.getClass())) {
        Object value = field.get(owner);
        Class<?> type = field.getType();
        if (value != null
            && type.isInterface()
            && value
                .getClass()
                .getName()
                .equals(callees.get(field.getDeclaringClass().getName()))) {
          ClassLoader loader = value.getClass().getClassLoader();
          field.set(
              owner, Proxy.newProxyInstance(loader, new Class<?>[] {type}, new Describers(value)));
          wrapped = true;
        }
        objects.add(value);
      }
    }
    return wrapped;
  }

  /** The instance fields that the app's own classes give {@code type}, but for primitives. */
  private static List<Field> references(Class<?> type, Class<?> ofApp) {
    List<Field> fields = new ArrayList<>();
    try {
      for (; type.getClassLoader() == ofApp.getClassLoader(); type = type.getSuperclass()) {
        for (Field field : type.getDeclaredFields()) {
          if (!Modifier.isStatic(field.getModifiers()) && !field.getType().isPrimitive()) {
            field.setAccessible(true);
            fields.add(field);
          }
        }
      }
    } catch (LinkageError e) {
      // A field's type is missing from the app, which Android lets pass until it is used.
    }
    return fields;
  }

  /** After a failure Compose gives the nodes of an earlier screen, until its layout changes. */
  private static void forgetNodes(View host) {
    int width = MeasureSpec.makeMeasureSpec(host.getWidth(), MeasureSpec.EXACTLY);
    int height = host.getHeight();
    for (int trial = height + 1; trial >= height; trial--) {
      host.forceLayout();
      host.measure(width, MeasureSpec.makeMeasureSpec(trial, MeasureSpec.EXACTLY));
      host.layout(host.getLeft(), host.getTop(), host.getRight(), host.getTop() + trial);
    }
    host.requestLayout();
  }
}
