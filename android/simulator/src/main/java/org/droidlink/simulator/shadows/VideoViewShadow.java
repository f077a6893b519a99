package org.droidlink.simulator.shadows;

import android.media.MediaPlayer;
import android.widget.VideoView;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.annotation.RealObject;
import org.robolectric.shadows.ShadowVideoView;

/** Ends every video after a second, so that an opening film leads on to the app. */
@Implements(VideoView.class)
public final class VideoViewShadow extends ShadowVideoView {
  private static final long LENGTH_MILLIS = 1_000;

  @RealObject private VideoView view;

  @Override
  @Implementation
  protected void setOnPreparedListener(MediaPlayer.OnPreparedListener listener) {
    if (listener != null) {
      view.post(() -> listener.onPrepared(new MediaPlayer()));
    }
  }

  @Override
  @Implementation
  protected void start() {
    super.start();
    view.postDelayed(this::finish, LENGTH_MILLIS);
  }

  private void finish() {
    if (isPlaying() && getOnCompletionListener() != null) {
      stopPlayback();
      getOnCompletionListener().onCompletion(new MediaPlayer());
    }
  }
}
