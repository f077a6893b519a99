package org.droidlink.simulator.system;

import android.app.ActivityManager;
import android.app.ActivityTaskManager;
import android.app.IActivityTaskManager;
import android.app.servertransaction.ClientTransaction;
import android.app.servertransaction.PauseActivityItem;
import android.content.Intent;
import android.content.pm.PackageManager;
import android.provider.MediaStore;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.droidlink.simulator.app.Permissions;
import org.robolectric.util.ReflectionHelpers;

/**
 * Stands before the {@link ActivityStarter} on a phone where permissions start denied. A request
 * for one pauses its activity, as the system's prompt does, until the user has allowed it.
 */
public final class PermissionPrompt implements InvocationHandler {
  private static final long READING_MILLIS = 1_500;

  /** Places in the arguments of {@link IActivityTaskManager#startActivity}. */
  private static final int INTENT = 3, TYPE = 4, CALLER = 5, WHO = 6, REQUEST_CODE = 7;

  private static final Map<String, List<String>> GUARDED_ACTIONS =
      Map.of(
          Intent.ACTION_CALL, Permissions.named("CALL_PHONE"),
          MediaStore.ACTION_IMAGE_CAPTURE, Permissions.named("CAMERA"),
          MediaStore.ACTION_VIDEO_CAPTURE, Permissions.named("CAMERA"));

  private final SystemServer system;

  private PermissionPrompt(SystemServer system) {
    this.system = system;
  }

  /** Takes the activity starts of this process. */
  public static void connect(SystemServer system) {
    Object proxy =
        Proxy.newProxyInstance(
            IActivityTaskManager.class.getClassLoader(),
            new Class<?>[] {IActivityTaskManager.class},
            new PermissionPrompt(system));
    Object singleton =
        ReflectionHelpers.getStaticField(
            ActivityTaskManager.class, "IActivityTaskManagerSingleton");
    ReflectionHelpers.setField(singleton, "mInstance", proxy);
  }

  @Override
  public Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
    if (method.getName().equals("startActivity")
        && arguments[INTENT] instanceof Intent intent
        && intent.getAction() != null) {
      String action = intent.getAction();
      Permissions.enforce(GUARDED_ACTIONS.getOrDefault(action, List.of()), "starting " + action);
      if (action.equals(PackageManager.ACTION_REQUEST_PERMISSIONS)
          && arguments[CALLER] instanceof ActivityRecord caller
          && asked(intent).stream().anyMatch(Permissions::isWithheld)) {
        Intent request = Parcels.copy(intent);
        system.handler.post(() -> show(caller, request, arguments));
        return ActivityManager.START_SUCCESS;
      }
    }
    try {
      return method.invoke(system.starter, arguments);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }

  private void show(ActivityRecord caller, Intent request, Object[] arguments) {
    if (system.resumed() == caller) {
      ClientTransaction pause = ClientTransaction.obtain(system.app());
      pause.addTransactionItem(PauseActivityItem.obtain(caller, false, false, false, false));
      Parcels.send(pause::schedule);
    }
    system.windows.setCovered(true);
    system.process.scheduler().progress();
    system.handler.postDelayed(
        () -> {
          Permissions.grant(asked(request));
          system.windows.setCovered(false);
          // The result resumes the activity.
          String type = (String) arguments[TYPE];
          String who = (String) arguments[WHO];
          system.starter.start(request, type, caller, who, (Integer) arguments[REQUEST_CODE]);
        },
        READING_MILLIS);
  }

  private static List<String> asked(Intent request) {
    String[] names = request.getStringArrayExtra(PackageManager.EXTRA_REQUEST_PERMISSIONS_NAMES);
    return names == null ? List.of() : Arrays.asList(names);
  }
}
