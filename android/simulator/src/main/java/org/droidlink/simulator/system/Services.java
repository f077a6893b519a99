package org.droidlink.simulator.system;

import android.app.ActivityManager;
import android.app.IServiceConnection;
import android.app.ServiceStartArgs;
import android.content.ComponentName;
import android.content.Context;
import android.content.Intent;
import android.content.pm.ParceledListSlice;
import android.content.pm.ResolveInfo;
import android.content.pm.ServiceInfo;
import android.content.res.CompatibilityInfo;
import android.os.Binder;
import android.os.IBinder;
import android.os.Process;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Starts, binds and stops the app's services. All run in the one process. */
final class Services {
  private static final int STATE = ActivityManager.PROCESS_STATE_TOP;

  private final SystemServer system;
  private final Map<ComponentName, Record> records = new LinkedHashMap<>();

  /** One service. It is also the token by which the app names it. */
  private static final class Record extends Binder {
    final ServiceInfo info;
    final Map<Intent.FilterComparison, Binding> bindings = new HashMap<>();
    boolean created;
    boolean started;
    int lastStartId;

    Record(ServiceInfo info) {
      this.info = info;
    }
  }

  /** The clients that have bound with equal intents, and whether each keeps the service alive. */
  private static final class Binding {
    final Map<IServiceConnection, Boolean> clients = new LinkedHashMap<>();
    boolean requested;
    boolean published;
    IBinder binder;
  }

  Services(SystemServer system) {
    this.system = system;
  }

  synchronized ComponentName start(Intent intent, String type) {
    Record service = resolve(intent, type);
    if (service == null) {
      return null;
    }
    service.started = true;
    update(service);
    ServiceStartArgs arguments =
        new ServiceStartArgs(false, ++service.lastStartId, 0, Parcels.copy(intent));
    Parcels.send(
        () ->
            system.app().scheduleServiceArgs(service, new ParceledListSlice<>(List.of(arguments))));
    return service.info.getComponentName();
  }

  synchronized boolean stop(Intent intent, String type) {
    Record service = resolve(intent, type);
    return service != null && service.started && stopSelf(service, -1);
  }

  synchronized boolean stopSelf(IBinder token, int startId) {
    Record service = (Record) token;
    if (startId >= 0 && startId != service.lastStartId) {
      return false;
    }
    service.started = false;
    update(service);
    return true;
  }

  synchronized boolean bind(Intent intent, String type, IServiceConnection client, long flags) {
    Record service = resolve(intent, type);
    if (service == null) {
      return false;
    }
    Binding binding =
        service.bindings.computeIfAbsent(
            new Intent.FilterComparison(Parcels.copy(intent)), key -> new Binding());
    binding.clients.put(client, (flags & Context.BIND_AUTO_CREATE) != 0);
    if (binding.published) {
      connect(service, binding, client);
    }
    update(service);
    return true;
  }

  synchronized void publish(IBinder token, Intent intent, IBinder binder) {
    Record service = (Record) token;
    Binding binding = service.bindings.get(new Intent.FilterComparison(intent));
    if (binding != null) {
      binding.published = true;
      binding.binder = binder;
      List.copyOf(binding.clients.keySet()).forEach(client -> connect(service, binding, client));
    }
  }

  synchronized void unbind(IServiceConnection client) {
    for (Record service : List.copyOf(records.values())) {
      service.bindings.forEach(
          (key, binding) -> {
            if (binding.clients.remove(client) != null
                && binding.clients.isEmpty()
                && binding.requested) {
              Parcels.send(() -> system.app().scheduleUnbindService(service, key.getIntent()));
            }
          });
      update(service);
    }
  }

  synchronized List<ActivityManager.RunningServiceInfo> running() {
    List<ActivityManager.RunningServiceInfo> running = new ArrayList<>();
    for (Record service : records.values()) {
      if (service.created) {
        ActivityManager.RunningServiceInfo info = new ActivityManager.RunningServiceInfo();
        info.service = service.info.getComponentName();
        info.process = service.info.packageName;
        info.pid = Process.myPid();
        info.started = service.started;
        running.add(info);
      }
    }
    return running;
  }

  private Record resolve(Intent intent, String type) {
    List<ResolveInfo> matches = system.components.services(intent, type, 0);
    if (matches.isEmpty()) {
      return null;
    }
    ServiceInfo info = matches.get(0).serviceInfo;
    return records.computeIfAbsent(info.getComponentName(), name -> new Record(info));
  }

  /** Creates, binds or destroys the service, according to who needs it now. */
  private void update(Record service) {
    boolean needed =
        service.started
            || service.bindings.values().stream().anyMatch(it -> it.clients.containsValue(true));
    if (needed && !service.created) {
      service.created = true;
      CompatibilityInfo compatibility = CompatibilityInfo.DEFAULT_COMPATIBILITY_INFO;
      Parcels.send(
          () -> system.app().scheduleCreateService(service, service.info, compatibility, STATE));
    } else if (!needed && service.created) {
      service.created = false;
      records.remove(service.info.getComponentName());
      Parcels.send(() -> system.app().scheduleStopService(service));
    }
    service.bindings.forEach(
        (key, binding) -> {
          if (service.created && !binding.requested) {
            binding.requested = true;
            Parcels.send(
                () -> system.app().scheduleBindService(service, key.getIntent(), false, STATE, 0));
          }
        });
  }

  private static void connect(Record service, Binding binding, IServiceConnection client) {
    Parcels.send(() -> client.connected(service.info.getComponentName(), binding.binder, false));
  }
}
