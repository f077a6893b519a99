package org.droidlink.simulator.natives;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.droidlink.simulator.boot.JdkHooks;

/**
 * Leads native sockets where Java's go. Native code keeps only an address, and the proxy decides by
 * name, so each name is given an address of its own from a range that is set aside for tests.
 */
final class Hosts {
  private static final int FIRST = 198 << 24 | 19 << 16 | 1;

  private final List<String> names = new ArrayList<>();

  /** An IPv4 address, or -1 if the app may not know the host. */
  long resolve(String name) {
    try {
      InetAddress found = InetAddress.getByName(name);
      if (found.isLoopbackAddress() || found.getHostAddress().equals(name)) {
        return Integer.toUnsignedLong(ByteBuffer.wrap(found.getAddress()).getInt());
      }
    } catch (IOException unknown) {
      return -1;
    }
    synchronized (this) {
      if (!names.contains(name)) {
        names.add(name);
      }
      return Integer.toUnsignedLong(FIRST + names.indexOf(name));
    }
  }

  /** The loopback port that leads to the server, or -1 if the proxy refuses. */
  long route(int address, int port) {
    try {
      byte[] bytes = ByteBuffer.allocate(4).putInt(address).array();
      InetAddress host = InetAddress.getByAddress(nameOf(address), bytes);
      InetSocketAddress server = new InetSocketAddress(host, port);
      // A thread that is not the app's is given no route.
      return JdkHooks.route(server) instanceof InetSocketAddress relay && relay != server
          ? relay.getPort()
          : -1;
    } catch (IOException refused) {
      return -1;
    }
  }

  private synchronized String nameOf(int address) {
    int index = address - FIRST;
    return index >= 0 && index < names.size() ? names.get(index) : null;
  }
}
