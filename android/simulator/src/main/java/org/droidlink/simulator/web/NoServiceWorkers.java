package org.droidlink.simulator.web;

import android.webkit.ServiceWorkerClient;
import android.webkit.ServiceWorkerController;
import android.webkit.ServiceWorkerWebSettings;

/** Accepts the settings for service workers, which never run. */
@SuppressWarnings("deprecation") // Only apps are told not to construct one.
final class NoServiceWorkers extends ServiceWorkerController {
  @Override
  public void setServiceWorkerClient(ServiceWorkerClient client) {}

  @Override
  public ServiceWorkerWebSettings getServiceWorkerWebSettings() {
    return new ServiceWorkerWebSettings() {
      @Override
      public void setCacheMode(int mode) {}

      @Override
      public int getCacheMode() {
        return 0;
      }

      @Override
      public void setAllowContentAccess(boolean allow) {}

      @Override
      public boolean getAllowContentAccess() {
        return false;
      }

      @Override
      public void setAllowFileAccess(boolean allow) {}

      @Override
      public boolean getAllowFileAccess() {
        return false;
      }

      @Override
      public void setBlockNetworkLoads(boolean block) {}

      @Override
      public boolean getBlockNetworkLoads() {
        return true;
      }
    };
  }
}
