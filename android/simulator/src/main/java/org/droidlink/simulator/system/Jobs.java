package org.droidlink.simulator.system;

import android.app.IServiceConnection;
import android.app.job.IJobCallback;
import android.app.job.IJobScheduler;
import android.app.job.IJobService;
import android.app.job.JobInfo;
import android.app.job.JobParameters;
import android.app.job.JobScheduler;
import android.app.job.JobWorkItem;
import android.content.ComponentName;
import android.content.Context;
import android.content.Intent;
import android.content.pm.ParceledListSlice;
import android.os.IBinder;
import android.os.RemoteException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;

/**
 * The job scheduler of a phone that is charging, online and in use. A job runs once, when its delay
 * has passed; periodic jobs and those that wait for idleness or a content change stay pending.
 */
final class Jobs extends IJobScheduler.Default {
  private record Key(String namespace, int id) {}

  private final SystemServer system;
  private final Map<Key, Job> jobs = new LinkedHashMap<>();

  Jobs(SystemServer system) {
    this.system = system;
  }

  @Override
  public synchronized int schedule(String namespace, JobInfo info) {
    cancel(namespace, info.getId());
    Job job = new Job(new Key(namespace, info.getId()), info);
    jobs.put(job.key, job);
    if (!info.isPeriodic() && !info.isRequireDeviceIdle() && info.getTriggerContentUris() == null) {
      system.handler.postDelayed(job::start, job, info.getMinLatencyMillis());
    }
    return JobScheduler.RESULT_SUCCESS;
  }

  @Override
  public synchronized int enqueue(String namespace, JobInfo info, JobWorkItem work) {
    Key key = new Key(namespace, info.getId());
    if (!jobs.containsKey(key)) {
      schedule(namespace, info);
    }
    jobs.get(key).work.add(work);
    return JobScheduler.RESULT_SUCCESS;
  }

  @Override
  public synchronized void cancel(String namespace, int id) {
    Job job = jobs.get(new Key(namespace, id));
    if (job != null) {
      if (job.service != null) {
        Parcels.send(() -> job.service.stopJob(job.parameters()));
      }
      job.end();
    }
  }

  @Override
  public synchronized void cancelAll() {
    List.copyOf(jobs.keySet()).forEach(key -> cancel(key.namespace, key.id));
  }

  @Override
  public synchronized void cancelAllInNamespace(String namespace) {
    getAllPendingJobsInNamespace(namespace)
        .getList()
        .forEach(job -> cancel(namespace, job.getId()));
  }

  @Override
  public synchronized Map<String, ParceledListSlice<JobInfo>> getAllPendingJobs() {
    Map<String, ParceledListSlice<JobInfo>> all = new HashMap<>();
    jobs.keySet()
        .forEach(key -> all.put(key.namespace, getAllPendingJobsInNamespace(key.namespace)));
    return all;
  }

  @Override
  public synchronized ParceledListSlice<JobInfo> getAllPendingJobsInNamespace(String namespace) {
    List<JobInfo> pending = new ArrayList<>();
    for (Job job : jobs.values()) {
      if (Objects.equals(job.key.namespace, namespace)) {
        pending.add(job.info);
      }
    }
    return new ParceledListSlice<>(pending);
  }

  @Override
  public synchronized JobInfo getPendingJob(String namespace, int id) {
    Job job = jobs.get(new Key(namespace, id));
    return job == null ? null : job.info;
  }

  private final class Job extends IJobCallback.Default {
    final Key key;
    final JobInfo info;
    final Queue<JobWorkItem> work = new ArrayDeque<>();
    IJobService service;

    private final IServiceConnection connection =
        new IServiceConnection.Default() {
          @Override
          public void connected(ComponentName name, IBinder binder, boolean dead)
              throws RemoteException {
            service = IJobService.Stub.asInterface(binder);
            service.startJob(parameters());
          }
        };

    Job(Key key, JobInfo info) {
      this.key = key;
      this.info = info;
    }

    void start() {
      Intent intent = new Intent().setComponent(info.getService());
      system.services.bind(intent, null, connection, Context.BIND_AUTO_CREATE);
    }

    void end() {
      synchronized (Jobs.this) {
        jobs.remove(key, this);
      }
      system.handler.removeCallbacksAndMessages(this);
      system.handler.post(() -> system.services.unbind(connection));
    }

    JobParameters parameters() {
      return new JobParameters(
          SystemServer.binderOf(this, IJobCallback.class),
          key.namespace,
          key.id,
          info.getExtras(),
          info.getTransientExtras(),
          info.getClipData(),
          info.getClipGrantFlags(),
          /* overrideDeadlineExpired= */ false,
          info.isExpedited(),
          info.isUserInitiated(),
          /* triggeredContentUris= */ null,
          /* triggeredContentAuthorities= */ null,
          /* network= */ null);
    }

    @Override
    public void acknowledgeStartMessage(int id, boolean ongoing) {
      if (!ongoing) {
        end();
      }
    }

    @Override
    public void jobFinished(int id, boolean reschedule) {
      end();
    }

    @Override
    public JobWorkItem dequeueWork(int id) {
      synchronized (Jobs.this) {
        if (work.isEmpty()) {
          end();
        }
        return work.poll();
      }
    }

    @Override
    public boolean completeWork(int id, int workId) {
      return true;
    }
  }
}
