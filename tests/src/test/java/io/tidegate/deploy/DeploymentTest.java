package io.tidegate.deploy;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.google.common.collect.Streams;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.Version;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wire;
import io.vertx.core.json.Json;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import io.vertx.core.json.pointer.JsonPointer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.yaml.snakeyaml.Yaml;

/** What is in docker/, with the commands, configs and variables taken from those files. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class DeploymentTest {
  private static final String DOCKERFILE = "docker/Dockerfile";
  private static final String UNIT = "docker/systemd/tidegate.service";

  private final List<Memcached> nodes = Stream.generate(Memcached::start).limit(3).toList();
  private final List<String> entryPoint = instruction("^ENTRYPOINT");
  private final List<String> run = concat(entryPoint, instruction("^CMD"));
  private final List<String> check =
      concat(entryPoint, List.of("check", "/etc/tidegate/tidegate.yaml"));
  private final Path installed;

  DeploymentTest(@TempDir Path directory) throws IOException {
    installed = Checkout.install(directory.resolve("some where"));
  }

  @AfterAll
  void stop() {
    nodes.forEach(Memcached::close);
  }

  @Test
  void theTarballServesUnderTheUnitsCommands() throws IOException {
    assertThat(installed.resolve("pom.xml")).doesNotExist();
    String config =
        """
        listen: ${LISTEN}
        admin: ${ADMIN}
        state_dir: ${STATE_DIR}
        pools: {main: {servers: "${NODE_1}"}}
        """;
    List<String> healthCheck = instruction("^HEALTHCHECK .* CMD");
    try (Instance service = instance(config, Map.of())) {
      assertThat(service.run(healthCheck)).isOne();
      service.start(words(setting(UNIT, "^ExecStart=")));
      service.awaitReady();
      assertServes(service, service, "tarball");
      assertThat(service.run(healthCheck)).isZero();
      assertThat(service.run(words(setting(UNIT, "^ExecReload=")))).isZero();
      assertThat(service.stop()).isZero();
    }
  }

  @Test
  void theComposeFilesProxiesShareOneCache() throws ConfigException, IOException {
    JsonObject compose = documents("docker/compose.yaml").get(0);
    String config = Checkout.read("docker/tidegate/tidegate.yaml");
    Map<String, String> variables = new HashMap<>();
    at(compose, "/services/proxy-1/environment")
        .forEach(entry -> variables.put(entry.getKey(), entry.getValue().toString()));
    variables.replaceAll((name, value) -> value.startsWith("${") ? "from-the-shell" : value);
    String deployed = Instance.expand(config, variables);
    ConfigReader.parse(deployed, "tidegate.yaml");
    String scraped = Checkout.read("docker/prometheus/prometheus.yml");
    assertThat(Pattern.compile("([a-z]+-\\d+):\\d+").matcher(deployed + scraped).results())
        .map(host -> host.group(1))
        .hasSizeGreaterThan(5)
        .isSubsetOf(at(compose, "/services").fieldNames());

    try (Instance one = instance(config, variables);
        Instance two = instance(config, variables)) {
      for (Instance proxy : List.of(one, two)) {
        proxy.set("CLUSTER_BIND", proxy.cluster);
        proxy.set("MEMBER_1", one.cluster).set("MEMBER_2", two.cluster).start(run);
      }
      assertThat(one.run(check)).isZero();
      one.awaitReady();
      two.awaitReady();
      assertServes(one, two, "compose");
    }
  }

  @Test
  void theKubernetesTierAndSidecarShareOneCache() throws ConfigException, IOException {
    String config = at(kind("tier", "ConfigMap"), "/data").getString("tidegate.yaml");
    Map<String, String> member = variables(kind("tier", "StatefulSet"), "containers");
    Map<String, String> client = variables(kind("sidecar", "Deployment"), "initContainers");
    for (Map<String, String> variables : List.of(member, client)) {
      ConfigReader.parse(Instance.expand(config, variables), "tidegate.yaml");
    }
    assertThat(at(kind("memcached", "StatefulSet"), "/spec").getInteger("replicas"))
        .isEqualTo(nodes.size());

    try (Instance tier = instance(config, member);
        Instance sidecar = instance(config, client)) {
      for (Instance pod : List.of(tier, sidecar)) {
        pod.set("CLUSTER_PORT", pod.cluster.port());
        pod.set("MEMBERS", tier.cluster).set("QUORUM", 1).start(run);
      }
      assertThat(sidecar.run(check)).isZero();
      tier.awaitReady();
      sidecar.awaitReady();
      assertServes(sidecar, tier, "kubernetes");
    }
  }

  private Instance instance(String config, Map<String, String> variables) throws IOException {
    Instance instance = new Instance(installed, config, variables);
    for (int i = 0; i < nodes.size(); i++) {
      instance.set("NODE_" + (i + 1), nodes.get(i).address());
    }
    return instance;
  }

  private static void assertServes(Instance writer, Instance reader, String key) {
    try (Wire writes = Wire.to(writer.listen);
        Wire reads = Wire.to(reader.listen)) {
      assertThat(writes.set(key, "served")).isEqualTo("STORED");
      assertThat(reads.get(key)).isEqualTo("served");
    }
  }

  /** The environment that Kubernetes would give a workload's proxy. */
  private static Map<String, String> variables(JsonObject workload, String list) {
    JsonObject container = at(workload, "/spec/template/spec/" + list + "/0");
    assertThat(container.getString("image")).isEqualTo("tidegate:" + Version.current());
    assertThat(at(container, "/envFrom/0/secretRef").getString("name")).isEqualTo("tidegate");
    Map<String, String> variables = new HashMap<>();
    variables.put("TIDEGATE_SECRET", "from-the-secret");
    variables.put("TIDEGATE_ADMIN_TOKEN", "from-the-secret");
    for (Object entry : container.getJsonArray("env")) {
      JsonObject variable = (JsonObject) entry;
      variables.put(variable.getString("name"), variable.getString("value", "127.0.0.1"));
    }
    return variables;
  }

  private static JsonObject kind(String manifest, String kind) {
    return documents("docker/kubernetes/" + manifest + ".yaml").stream()
        .filter(document -> document.getString("kind").equals(kind))
        .findFirst()
        .orElseThrow();
  }

  private static List<JsonObject> documents(String file) {
    return Streams.stream(new Yaml().loadAll(Checkout.read(file)))
        .map(document -> new JsonObject(Json.encode(document)))
        .toList();
  }

  private static JsonObject at(JsonObject document, String pointer) {
    return (JsonObject) requireNonNull(JsonPointer.from(pointer).queryJson(document), pointer);
  }

  private static List<String> instruction(String start) {
    return new JsonArray(setting(DOCKERFILE, start)).stream().map(String::valueOf).toList();
  }

  /** The rest of the line that starts so. */
  private static String setting(String file, String start) {
    Matcher line = Pattern.compile("(?m)" + start + "(.*)").matcher(Checkout.read(file));
    assertThat(line.find()).as(start + " in " + file).isTrue();
    return line.group(1);
  }

  private static List<String> words(String command) {
    return Splitter.on(' ').splitToList(command);
  }

  private static List<String> concat(List<String> first, List<String> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }
}
