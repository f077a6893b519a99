package org.droidlink.simulator.net;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.droidlink.simulator.kernel.ThreadHooks;

/**
 * Sends the app's lookups and connections to DroidLink's proxy, which decides. This is a route, not
 * a guard: the confined JVM has no other network. The other side is {@code crates/network}.
 */
public final class Gateway extends ThreadHooks {
  private final UnixDomainSocketAddress proxy;
  private final Set<Relay> relays = ConcurrentHashMap.newKeySet();
  private final AtomicInteger asking = new AtomicInteger();

  /** Refusals are not kept, since the proxy counts each. */
  private final Set<String> allowed = ConcurrentHashMap.newKeySet();

  /** Takes the proxy's socket. */
  public Gateway(Path proxy) {
    this.proxy = UnixDomainSocketAddress.of(proxy);
  }

  /** Whether a server still owes the app an answer, or may not have finished giving one. */
  public boolean isAwaitingAnswer() {
    relays.removeIf(Relay::isClosed);
    return asking.get() > 0 || relays.stream().anyMatch(Relay::isAwaitingAnswer);
  }

  /** Closes every connection. */
  public void disconnect() {
    relays.forEach(Relay::close);
    relays.clear();
  }

  /** The answer only carries the name to {@link #onConnect}; its address is from a test range. */
  @Override
  protected InetAddress[] onLookup(String host) throws UnknownHostException {
    if (host == null || host.isEmpty() || host.equals("localhost") || isLiteral(host)) {
      return null;
    }
    if (!allowed.contains(host) && !mayResolve(host)) {
      throw new UnknownHostException(
          "Unable to resolve host \"" + host + "\": No address associated with hostname");
    }
    allowed.add(host);
    return new InetAddress[] {InetAddress.getByAddress(host, new byte[] {(byte) 198, 18, 0, 1})};
  }

  @Override
  protected SocketAddress onConnect(SocketAddress address) throws IOException {
    if (!(address instanceof InetSocketAddress target) || target.isUnresolved()) {
      return address;
    }
    return outsideApp(
        () -> {
          SocketChannel upstream =
              ask("connect " + target.getHostString() + " " + target.getPort());
          if (upstream == null) {
            throw new ConnectException("Failed to connect to " + target.getHostString());
          }
          Relay relay = new Relay(upstream);
          relays.add(relay);
          return relay.address();
        });
  }

  private boolean mayResolve(String host) {
    try (SocketChannel answer = outsideApp(() -> ask("resolve " + host))) {
      return answer != null;
    } catch (IOException noProxy) {
      return false;
    }
  }

  /** Returns the connection if the proxy agrees, or else null. */
  private SocketChannel ask(String request) throws IOException {
    SocketChannel channel = SocketChannel.open(proxy);
    boolean agreed = false;
    asking.incrementAndGet();
    try {
      channel.write(StandardCharsets.UTF_8.encode(request + (loadsImage() ? " image\n" : "\n")));
      ByteBuffer answer = ByteBuffer.allocate(1);
      agreed = channel.read(answer) == 1 && answer.get(0) == '+';
      return agreed ? channel : null;
    } finally {
      asking.decrementAndGet();
      if (!agreed) {
        channel.close();
      }
    }
  }

  /** Image libraries name their threads, and R8 leaves those names alone. */
  private static boolean loadsImage() {
    String thread = Thread.currentThread().getName();
    return Stream.of("glide-", "Picasso-", "Fresco", "uil-pool-", "WebView-image")
        .anyMatch(thread::startsWith);
  }

  private static boolean isLiteral(String host) {
    return host.contains(":") || host.matches("[0-9.]+");
  }
}
