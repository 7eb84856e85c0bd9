package io.tidegate.proxy.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.config.Config;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.Limits;
import io.tidegate.config.PoolConfig;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.protocol.Command;
import io.tidegate.proxy.protocol.Decoder;
import io.tidegate.proxy.protocol.Input;
import io.tidegate.proxy.protocol.Loan;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Output;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Rules;
import io.tidegate.proxy.route.Loop;
import io.tidegate.proxy.route.Node;
import io.tidegate.proxy.route.PoolRoute;
import io.tidegate.proxy.route.Prefixes;
import io.tidegate.proxy.route.Router;
import io.tidegate.proxy.route.Site;
import io.tidegate.view.Journal;
import io.tidegate.view.Layout;
import io.tidegate.view.View;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The memory rules of a pipeline, against a node that answers only when told to. */
class PipelineTest implements Pipeline.Client, Rules, Loop, Node {
  private static final int VALUE = 100 << 10;
  private static final Limits LIMITS = new Limits(1 << 20, 1 << 20, 10_000, 1, 1 << 20, 64 << 20);

  private final Input in = new Input();
  private final Output out = new Output(1024);
  private final StringBuilder written = new StringBuilder();
  private final ArrayDeque<Runnable> atNode = new ArrayDeque<>();
  private final Map<String, Character> stored = new HashMap<>();
  private Pipeline pipeline;
  private Decoder decoder;
  private boolean writable = true;
  private boolean woken;
  private long mostHeld;

  @BeforeEach
  void connect() throws ConfigException {
    Config config = ConfigReader.parse("pools: {main: {servers: [127.0.0.1:1]}}", "test.yaml");
    PoolConfig pool = config.pools().get("main");
    Prefixes prefixes = new Prefixes(config.routes());
    Router router = new Router(this, () -> prefixes);
    Site site =
        new Site(this, address -> this, new Journal(), (node, why) -> {}, PoolCount.tally());
    View view = View.stable(1, new Layout(Layout.Spec.of(pool)), Set.of());
    router.add("main", new PoolRoute(site, view, pool));
    Budget budget = new Budget(new AtomicLong(), this::limits);
    pipeline = new Pipeline(router, budget, new Statistics(group -> Map.of()), this);
    // Of a value, only its first byte is kept.
    out.open((data, n) -> written.append(new String(data, 0, n == VALUE ? 1 : n, ISO_8859_1)));
  }

  @Test
  void aClientThatDoesNotReadHoldsLittleAndLosesNothing() {
    stored.put("k", 'a');
    writable = false;
    receive("get k\r\n".repeat(2000));
    assertThat(written).isEmpty();
    writable = true;
    receive("");
    assertThat(written).hasToString("VALUE k 0 102400\r\na\r\nEND\r\n".repeat(2000));
    assertThat(mostHeld).isLessThan(3 * LIMITS.clientBuffer());
    assertThat(pipeline.held()).isZero();
  }

  @Test
  void aMultiGetLargerThanTheBudgetStillHitsInOrder() {
    List<String> keys = IntStream.range(0, 500).mapToObj(i -> "k" + i).toList();
    keys.forEach(key -> stored.put(key, 'a'));
    receive("get " + String.join(" ", keys) + "\r\n");
    assertThat(written)
        .hasToString(
            keys.stream()
                .map(key -> "VALUE " + key + " 0 102400\r\na\r\n")
                .collect(Collectors.joining("", "", "END\r\n")));
    assertThat(mostHeld).isLessThan(3 * LIMITS.clientBuffer());
  }

  @Test
  void aValueFetchedAgainNeverShowsALaterWrite() {
    stored.put("k", 'a');
    receive("get k\r\n".repeat(40) + "set k 0 0 1\r\nb\r\nget k\r\n");
    String[] halves = written.toString().split("STORED\r\n");
    assertThat(halves[0]).contains("\r\na\r\n").doesNotContain("\r\nb\r\n");
    assertThat(halves[1]).isEqualTo("VALUE k 0 102400\r\nb\r\nEND\r\n");
  }

  private void receive(String text) {
    in.append(text.getBytes(ISO_8859_1), 0, text.length());
    decoder = decoder == null ? Decoder.detect(in, this) : decoder;
    do {
      while (!atNode.isEmpty()) {
        atNode.remove().run();
        mostHeld = Math.max(mostHeld, pipeline.held());
      }
      woken = false;
      pipeline.write(out);
      out.flush();
      pipeline.advance();
    } while (woken || !atNode.isEmpty());
  }

  @Override
  public void get(Lookup lookup, int index) {
    atNode.add(
        () -> {
          byte[] value = new byte[2 * VALUE];
          value[0] = (byte) stored.get(new String(lookup.key(index), ISO_8859_1)).charValue();
          lookup.lend(index, new Loan(0, 0, value, VALUE));
          value[0] = '!';
        });
  }

  @Override
  public void send(Request request, Consumer<Reply> replier) {
    atNode.add(
        () -> {
          stored.put(new String(request.key(), ISO_8859_1), (char) request.value()[0]);
          replier.accept(Reply.OK);
        });
  }

  @Override
  public Command nextCommand() {
    return decoder.next(in);
  }

  @Override
  public boolean isWritable() {
    return writable;
  }

  @Override
  public Output output() {
    return out;
  }

  @Override
  public void wake() {
    woken = true;
  }

  @Override
  public Limits limits() {
    return LIMITS;
  }

  @Override
  public boolean allowsFlush() {
    return true;
  }

  @Override
  public boolean admits(int bytes) {
    return true;
  }

  @Override
  public long now() {
    return 0;
  }

  @Override
  public long unixSeconds() {
    return 0;
  }

  @Override
  public Runnable after(long nanos, Runnable task) {
    throw new AssertionError("nothing here needs a timer");
  }

  @Override
  public Address address() {
    return new Address("127.0.0.1", 1);
  }

  @Override
  public long connection() {
    return 0;
  }

  @Override
  public boolean isContacted() {
    return false;
  }

  @Override
  public boolean isBusy() {
    return false;
  }
}
