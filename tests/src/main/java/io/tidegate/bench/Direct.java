package io.tidegate.bench;

import io.tidegate.config.Address;
import io.tidegate.rig.Child;
import io.tidegate.rig.FreePorts;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The limit: one memcached that holds every key, in the proxy's place and on its cores. */
final class Direct implements Contender {
  @Override
  public String name() {
    return "memcached, direct";
  }

  @Override
  public Target launch(Stage stage, Setup setup) {
    Address listen = FreePorts.address();
    List<String> command = new ArrayList<>(setup.prefix());
    command.addAll(List.of("memcached", "-u", "root", "-U", "0", "-t", "1", "-m", "1024"));
    command.addAll(List.of("-c", "12000", "-l", listen.host(), "-p", "" + listen.port()));
    Child process = Child.start(command, Map.of());
    stage.onClose(process::close);
    return new Target(listen, process);
  }
}
