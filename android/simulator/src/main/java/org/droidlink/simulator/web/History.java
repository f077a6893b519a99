package org.droidlink.simulator.web;

import android.graphics.Bitmap;
import android.webkit.WebBackForwardList;
import android.webkit.WebHistoryItem;
import java.util.List;

/** A WebView's back and forward list at one moment. */
@SuppressWarnings("serial") // Android declares it Serializable, and never serializes it.
final class History extends WebBackForwardList {
  static final History EMPTY = new History(List.of(), -1);

  private final List<Entry> entries;
  private final int index;

  History(List<Entry> entries, int index) {
    this.entries = entries;
    this.index = index;
  }

  @Override
  public Entry getCurrentItem() {
    return getItemAtIndex(index);
  }

  @Override
  public int getCurrentIndex() {
    return index;
  }

  @Override
  public Entry getItemAtIndex(int at) {
    return at >= 0 && at < entries.size() ? entries.get(at) : null;
  }

  @Override
  public int getSize() {
    return entries.size();
  }

  @Override
  protected History clone() {
    return this;
  }

  /** One page of it. */
  static final class Entry extends WebHistoryItem {
    private final int id;
    private final String url;
    private final String title;

    Entry(int id, String url, String title) {
      this.id = id;
      this.url = url;
      this.title = title;
    }

    @Override
    @SuppressWarnings("deprecation") // It is abstract all the same.
    public int getId() {
      return id;
    }

    @Override
    public String getUrl() {
      return url;
    }

    @Override
    public String getOriginalUrl() {
      return url;
    }

    @Override
    public String getTitle() {
      return title;
    }

    @Override
    public Bitmap getFavicon() {
      return null;
    }

    @Override
    protected Entry clone() {
      return this;
    }
  }
}
