package org.droidlink.simulator.system;

import android.app.ISearchManager;
import android.app.SearchableInfo;
import android.content.ComponentName;
import android.content.pm.ActivityInfo;
import android.os.Bundle;
import java.util.List;

/** Finds the activity that handles another's searches, which search views need to submit one. */
final class SearchService extends ISearchManager.Default {
  private static final String DEFAULT_SEARCHABLE = "android.app.default_searchable";

  private final SystemServer system;

  SearchService(SystemServer system) {
    this.system = system;
  }

  @Override
  public SearchableInfo getSearchableInfo(ComponentName name) {
    ActivityInfo activity = system.packages.getActivityInfo(name, 0, 0);
    if (activity == null) {
      return null;
    }
    SearchableInfo own = searchable(activity);
    String delegate =
        delegateIn(activity.metaData, delegateIn(activity.applicationInfo.metaData, null));
    if (own != null || delegate == null) {
      return own;
    }
    ComponentName other = ComponentName.createRelative(name.getPackageName(), delegate);
    return searchable(system.packages.getActivityInfo(other, 0, 0));
  }

  @Override
  public List<SearchableInfo> getSearchablesInGlobalSearch() {
    return List.of();
  }

  private SearchableInfo searchable(ActivityInfo activity) {
    return activity == null
        ? null
        : SearchableInfo.getActivityMetaData(system.runtime().context(), activity, 0);
  }

  private static String delegateIn(Bundle metaData, String fallback) {
    return metaData == null ? fallback : metaData.getString(DEFAULT_SEARCHABLE, fallback);
  }
}
