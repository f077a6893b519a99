package org.droidlink.simulator.instrumented;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.droidlink.simulator.kernel.AppProcess;

/** The abstract namespace of Unix sockets, in which the app listens and adbd connects. */
public final class LocalSockets {
  private static final Map<String, Inbox<Peer>> LISTENERS = new ConcurrentHashMap<>();
  private static final Set<Peer> PEERS = ConcurrentHashMap.newKeySet();

  private LocalSockets() {}

  /** The app's end of a connection. */
  public static final class Peer {
    /** The user id of who connected. */
    public final int uid;

    private final SocketChannel channel;
    private final Inbox<ByteBuffer> received = new Inbox<>();

    private Peer(int uid, SocketChannel channel) {
      this.uid = uid;
      this.channel = channel;
    }

    /** What the peer sends. */
    public final InputStream in =
        new InputStream() {
          private ByteBuffer chunk;

          @Override
          public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
          }

          @Override
          public int read(byte[] into, int offset, int length) throws IOException {
            // An empty chunk is the end, and stays.
            if (chunk == null || !chunk.hasRemaining() && chunk.limit() > 0) {
              chunk = received.take();
            }
            int count = Math.min(length, chunk.remaining());
            chunk.get(into, offset, count);
            return chunk.limit() == 0 ? -1 : count;
          }
        };

    /** What the peer is sent. */
    public final OutputStream out =
        new OutputStream() {
          @Override
          public void write(int value) throws IOException {
            write(new byte[] {(byte) value}, 0, 1);
          }

          @Override
          public void write(byte[] bytes, int offset, int length) throws IOException {
            // The threads of a simulated process take a moment to follow it.
            if (!AppProcess.current().isAlive()) {
              throw new IOException("the process has ended");
            }
            channel.write(ByteBuffer.wrap(bytes, offset, length));
          }
        };

    /** Hangs up. */
    public void close() throws IOException {
      PEERS.remove(this);
      channel.close();
    }
  }

  /** Takes a name. */
  public static void listen(String name) {
    LISTENERS.put(name, new Inbox<>());
  }

  /** Waits for a connection to a name that was taken. */
  public static Peer accept(String name) throws IOException {
    Inbox<Peer> callers = LISTENERS.get(name);
    if (callers == null) {
      throw new IOException("socket not created");
    }
    return callers.take();
  }

  /** Gives a name up. */
  public static void stopListening(String name) {
    LISTENERS.remove(name);
  }

  /** If the app listens on {@code name}, sends one byte and joins them until either hangs up. */
  public static void connect(String name, int uid, SocketChannel channel) throws IOException {
    Inbox<Peer> callers = LISTENERS.get(name);
    if (callers == null) {
      return;
    }
    channel.write(ByteBuffer.allocate(1));
    Peer peer = new Peer(uid, channel);
    PEERS.add(peer);
    callers.put(peer);
    try {
      for (ByteBuffer chunk; channel.read(chunk = ByteBuffer.allocate(1 << 13)) > 0; ) {
        peer.received.put(chunk.flip());
      }
    } finally {
      peer.received.put(ByteBuffer.allocate(0));
    }
  }

  /** Closes every socket, as the end of their process does. */
  public static void closeAll() throws IOException {
    LISTENERS.clear();
    for (Peer peer : PEERS) {
      peer.close();
    }
  }
}
