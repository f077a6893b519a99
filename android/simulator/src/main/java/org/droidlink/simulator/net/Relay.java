package org.droidlink.simulator.net;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.concurrent.TimeUnit;
import jdk.net.ExtendedSocketOptions;

/** Joins one TCP connection of the app to one connection to the proxy, and watches its turns. */
final class Relay {
  private static final long ANSWER_NANOS = TimeUnit.SECONDS.toNanos(20);

  /** How long a reader may be waiting for more of an answer, rather than for the next one. */
  private static final long PAUSE_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** What is shorter is an acknowledgement, such as HTTP/2's, and expects no answer. */
  private static final int SHORTEST_REQUEST = 48;

  private final SocketChannel upstream;
  private final ServerSocketChannel listener = ServerSocketChannel.open();
  private final SocketAddress address;
  private volatile SocketChannel app;
  private volatile long awaitedUntil = System.nanoTime() + ANSWER_NANOS;

  Relay(SocketChannel upstream) throws IOException {
    this.upstream = upstream;
    address =
        listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0)).getLocalAddress();
    spawn(this::sendRequests);
  }

  /** Where the app's socket must connect. */
  SocketAddress address() {
    return address;
  }

  boolean isAwaitingAnswer() {
    return awaitedUntil - System.nanoTime() > 0;
  }

  /** A reader may not have noticed the end yet, so a relay counts a little longer. */
  boolean isClosed() {
    return !upstream.isOpen() && !isAwaitingAnswer();
  }

  void close() {
    awaitedUntil = System.nanoTime() + PAUSE_NANOS / 10;
    for (Closeable channel : new Closeable[] {listener, upstream, app}) {
      try {
        if (channel != null) {
          channel.close();
        }
      } catch (IOException alreadyBroken) {
        continue;
      }
    }
  }

  private void sendRequests() {
    try {
      app = listener.accept();
      listener.close();
      // Else the second part of an answer waits 40 ms for the first to be acknowledged.
      app.setOption(StandardSocketOptions.TCP_NODELAY, true);
      spawn(this::passAnswers);
      copy(app, upstream);
      upstream.shutdownOutput();
    } catch (IOException broken) {
      close();
    }
  }

  private void passAnswers() {
    try {
      copy(upstream, app);
    } catch (IOException broken) {
      // The app sees the connection end either way.
    }
    close();
  }

  private void copy(SocketChannel from, SocketChannel to) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(1 << 15);
    for (int length; (length = from.read(buffer.clear())) >= 0; ) {
      if (from == upstream || length >= SHORTEST_REQUEST) {
        awaitedUntil = System.nanoTime() + (from == upstream ? PAUSE_NANOS : ANSWER_NANOS);
      }
      if (from == app && app.supportedOptions().contains(ExtendedSocketOptions.TCP_QUICKACK)) {
        // The same holds for the app's writes. Linux forgets this option, so it is set anew.
        app.setOption(ExtendedSocketOptions.TCP_QUICKACK, true);
      }
      buffer.flip();
      while (buffer.hasRemaining()) {
        to.write(buffer);
      }
    }
  }

  /** The thread must inherit nothing that would keep the app's classes loaded. */
  private static void spawn(Runnable work) {
    Thread thread = new Thread(null, work, "relay", 0, false);
    thread.setContextClassLoader(null);
    thread.setDaemon(true);
    thread.start();
  }
}
