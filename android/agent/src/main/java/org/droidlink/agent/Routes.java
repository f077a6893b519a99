package org.droidlink.agent;

import android.app.Activity;
import android.content.Context;
import android.content.Intent;
import android.os.Bundle;
import android.view.View;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.stream.Collectors;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Node;

/**
 * Makes the intent that opens the current destination of Jetpack Navigation.
 *
 * <p>R8 renames and inlines the library, so its back stack is recognised by shape: a list, held
 * near a context, of entries that each have arguments and a destination. A destination is what has
 * a parent that is both iterable and a destination itself.
 */
final class Routes {
  private static final String PREFIX = "android-support-nav:controller:";
  private static final String SAVED_STATE = "androidx.lifecycle.BundlableSavedStateRegistry.key";
  private static final int MAX_OBJECTS = 4000;
  private static final int MAX_GRAPH_DEPTH = 20;

  /** Searches of one activity before it is taken to have no navigation. */
  private static final int MAX_SEARCHES = 3;

  private final Map<Activity, WeakReference<Collection<?>>> backStacks = new WeakHashMap<>();

  /** These hold classes of the app, so each process begins them anew. */
  private final Map<Class<?>, Integer> failedSearches = new HashMap<>();

  private final Map<Class<?>, List<Field>> fields = new HashMap<>();
  private final Map<Class<?>, Optional<Field>> parentFields = new HashMap<>();
  private WeakReference<Context> application = new WeakReference<>(null);

  /** Null if the layer is no destination. */
  Intent of(Layer layer) {
    if (application.get() != layer.activity.getApplication()) {
      application = new WeakReference<>(layer.activity.getApplication());
      failedSearches.clear();
      fields.clear();
      parentFields.clear();
    }
    Collection<?> backStack = backStack(layer);
    if (backStack == null || backStack.isEmpty()) {
      return null;
    }
    Object entry = backStack.toArray()[backStack.size() - 1];
    List<Integer> ids = new ArrayList<>();
    Object at = destination(entry);
    while (at != null && ids.size() < MAX_GRAPH_DEPTH) {
      ids.add(0, id(at));
      at = Hidden.read(parentField(at.getClass()), at);
    }
    Intent intent = new Intent().setComponent(layer.activity.getComponentName());
    intent.putExtra(PREFIX + "deepLinkIds", ids.stream().mapToInt(id -> id).toArray());
    Bundle arguments = arguments(entry);
    return arguments.isEmpty() ? intent : intent.putExtra(PREFIX + "deepLinkExtras", arguments);
  }

  private Collection<?> backStack(Layer layer) {
    WeakReference<Collection<?>> known = backStacks.get(layer.activity);
    Collection<?> backStack = known == null ? null : known.get();
    if (backStack != null && !backStack.isEmpty()) {
      return backStack;
    }
    // Fragments tag a view with their controller. Compose's is an observer of the activity.
    List<Object> roots = new ArrayList<>();
    boolean compose = false;
    for (Node node : layer.nodes) {
      compose |= node.info != null;
      if (node.info == null) {
        Hidden.keyedTags(node.view).stream().filter(this::holdsContext).forEach(roots::add);
      }
    }
    backStack = search(roots, 2);
    Class<?> activity = layer.activity.getClass();
    if (backStack == null && compose && failedSearches.getOrDefault(activity, 0) < MAX_SEARCHES) {
      backStack = search(values(layer.activity), Integer.MAX_VALUE);
      failedSearches.put(
          activity,
          backStack == null ? failedSearches.getOrDefault(activity, 0) + 1 : Integer.MIN_VALUE);
    }
    backStacks.put(layer.activity, new WeakReference<>(backStack));
    return backStack;
  }

  /** Breadth first through the app's objects, at most {@code depth} references from the roots. */
  private Collection<?> search(List<Object> roots, int depth) {
    Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    Deque<Object> level = new ArrayDeque<>(roots);
    for (int distance = 0; distance < depth && !level.isEmpty(); distance++) {
      for (int left = level.size(); left > 0 && seen.size() < MAX_OBJECTS; left--) {
        Object object = level.remove();
        for (Object value : references(object)) {
          if (isBackStack(value)) {
            return (Collection<?>) value;
          } else if (!(value instanceof View || value instanceof Context) && seen.add(value)) {
            level.add(value);
          }
        }
      }
      if (seen.size() >= MAX_OBJECTS) {
        break;
      }
    }
    return null;
  }

  private List<Object> references(Object object) {
    if (!Hidden.isPlatform(object.getClass()) && !object.getClass().isArray()) {
      return values(object);
    }
    List<Object> items = new ArrayList<>();
    if (object instanceof Map) {
      items.addAll(((Map<?, ?>) object).keySet());
      items.addAll(((Map<?, ?>) object).values());
    } else if (object instanceof Collection) {
      items.addAll((Collection<?>) object);
    } else if (object instanceof Object[]) {
      items.addAll(Arrays.asList((Object[]) object));
    }
    items.removeIf(item -> item == null);
    return items;
  }

  /** The controller's own stack is a deque, and unlike its navigators' it starts with the graph. */
  private boolean isBackStack(Object value) {
    // Java's deque until Navigation 2.3, and since then Kotlin's.
    boolean deque =
        value instanceof ArrayDeque
            || value instanceof List
                && !Hidden.isPlatform(value.getClass())
                && isArrayBacked(value);
    if (!deque || ((Collection<?>) value).size() < 2) {
      return false;
    }
    Object[] entries = ((Collection<?>) value).toArray();
    return Arrays.stream(entries).allMatch(entry -> entry != null && destination(entry) != null)
        && destination(entries[0]) instanceof Iterable;
  }

  private boolean isArrayBacked(Object list) {
    return values(list).stream().anyMatch(value -> value instanceof Object[]);
  }

  private boolean holdsContext(Object object) {
    return !(object instanceof Context)
        && values(object).stream().anyMatch(value -> value instanceof Context);
  }

  private Object destination(Object entry) {
    for (Object value : values(entry)) {
      if (parentField(value.getClass()) != null) {
        return value;
      }
    }
    return null;
  }

  private Field parentField(Class<?> type) {
    return parentFields
        .computeIfAbsent(type, unused -> fields(type).stream().filter(Routes::isParent).findAny())
        .orElse(null);
  }

  private static boolean isParent(Field field) {
    return field.getType().getSuperclass() == field.getDeclaringClass()
        && Iterable.class.isAssignableFrom(field.getType());
  }

  /** The base class's only int; from Navigation 2.9 it is in a helper that points back. */
  private int id(Object destination) {
    List<Field> base = fields(parentField(destination.getClass()).getDeclaringClass());
    for (Field field : base) {
      if (field.getType() == int.class) {
        return (Integer) Hidden.read(field, destination);
      }
    }
    for (Field field : base) {
      Object helper = isParent(field) ? null : Hidden.read(field, destination);
      if (helper != null && values(helper).stream().anyMatch(value -> value == destination)) {
        for (Field inner : fields(helper.getClass())) {
          if (inner.getType() == int.class) {
            return (Integer) Hidden.read(inner, helper);
          }
        }
      }
    }
    return 0;
  }

  private Bundle arguments(Object entry) {
    Bundle arguments = new Bundle();
    for (Object value : values(entry)) {
      if (value instanceof Bundle && !((Bundle) value).containsKey(SAVED_STATE)) {
        arguments.putAll((Bundle) value);
      }
    }
    // The library adds the intent that led here, which is no argument.
    new ArrayList<>(arguments.keySet())
        .stream().filter(key -> key.startsWith(PREFIX)).forEach(arguments::remove);
    return arguments;
  }

  /** The objects in an object's own fields. */
  private List<Object> values(Object object) {
    return fields(object.getClass()).stream()
        .filter(field -> !field.getType().isPrimitive())
        .map(field -> Hidden.read(field, object))
        .filter(value -> value != null)
        .collect(Collectors.toList());
  }

  private List<Field> fields(Class<?> type) {
    return fields.computeIfAbsent(type, Hidden::appFields);
  }
}
