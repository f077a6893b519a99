package org.droidlink.simulator.shadows;

import android.app.IUiAutomationConnection;
import android.app.UiAutomation;
import android.content.Context;
import android.graphics.Bitmap;
import android.net.Credentials;
import android.net.LocalServerSocket;
import android.net.LocalSocket;
import android.os.ParcelFileDescriptor;
import android.view.InputEvent;
import android.view.KeyEvent;
import android.view.accessibility.AccessibilityNodeInfo;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.droidlink.simulator.instrumented.LocalSockets;
import org.droidlink.simulator.instrumented.Surroundings;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.shadow.api.Shadow;

/** The parts of Android that an instrumentation uses, and that need a kernel or a system server. */
public final class InstrumentationShadows {
  private InstrumentationShadows() {}

  /** Listens in {@link LocalSockets}. */
  @Implements(LocalServerSocket.class)
  public static final class Listener {
    private String name;

    @Implementation
    protected void __constructor__(String name) {
      this.name = name;
      LocalSockets.listen(name);
    }

    @Implementation
    protected LocalSocket accept() throws IOException {
      LocalSocket socket = new LocalSocket();
      Shadow.<Socket>extract(socket).peer = LocalSockets.accept(name);
      return socket;
    }

    @Implementation
    protected void close() {
      LocalSockets.stopListening(name);
    }
  }

  /** Only a socket that was accepted is connected. */
  @Implements(LocalSocket.class)
  public static final class Socket {
    private LocalSockets.Peer peer;

    @Implementation
    protected InputStream getInputStream() throws IOException {
      return peer().in;
    }

    @Implementation
    protected OutputStream getOutputStream() throws IOException {
      return peer().out;
    }

    @Implementation
    protected Credentials getPeerCredentials() throws IOException {
      return new Credentials(1, peer().uid, peer().uid);
    }

    /** The clock rests while the app waits for a socket, so no limit would ever be reached. */
    @Implementation
    protected void setSoTimeout(int millis) {}

    @Implementation
    protected void close() throws IOException {
      if (peer != null) {
        peer.close();
      }
    }

    private LocalSockets.Peer peer() throws IOException {
      if (peer == null) {
        throw new IOException("socket not created");
      }
      return peer;
    }
  }

  /** Acts on the {@link Surroundings}. */
  @Implements(UiAutomation.class)
  public static final class Automation {
    @Implementation
    protected void __constructor__(Context context, IUiAutomationConnection connection) {}

    @Implementation
    protected void connectWithTimeout(int flags, long millis) {
      if (!Surroundings.isFree()) {
        throw new IllegalStateException("UiAutomationService already registered!");
      }
    }

    @Implementation
    protected void disconnect() {
      if (!Surroundings.isFree()) {
        throw new IllegalStateException("Cannot call disconnect() while connecting!");
      }
    }

    @Implementation
    protected boolean injectInputEvent(InputEvent event, boolean sync) {
      if (event instanceof KeyEvent key && key.getAction() == KeyEvent.ACTION_UP) {
        Surroundings.current().release(key.getKeyCode());
      }
      return true;
    }

    @Implementation
    protected AccessibilityNodeInfo getRootInActiveWindow() {
      return Surroundings.current().windowInFront();
    }

    @Implementation
    protected Bitmap takeScreenshot() {
      return Surroundings.current().capture();
    }

    @Implementation
    protected ParcelFileDescriptor executeShellCommand(String line) throws IOException {
      Surroundings.current().run(line);
      return ParcelFileDescriptor.open(new File("/dev/null"), ParcelFileDescriptor.MODE_READ_ONLY);
    }
  }
}
