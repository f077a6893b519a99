package org.droidlink.simulator.system;

import android.content.Intent;
import android.os.ShellCommand;
import java.net.URISyntaxException;

/** The commands of adb's shell that reach the activity manager. */
public final class ShellCommands {
  private ShellCommands() {}

  /** Does {@code am start}, whose arguments Android's own parser reads. Any thread. */
  public static void start(SystemServer system, String[] arguments) {
    ShellCommand command =
        new ShellCommand() {
          @Override
          public int onCommand(String name) {
            throw new UnsupportedOperationException("it only holds arguments");
          }

          @Override
          public void onHelp() {}
        };
    command.init(null, null, null, null, arguments, 0);
    try {
      Intent intent = Intent.parseCommandArgs(command, null);
      system.starter.startFromOutside(intent.addFlags(Intent.FLAG_ACTIVITY_NEW_TASK));
    } catch (URISyntaxException e) {
      throw new IllegalArgumentException(e);
    }
  }
}
