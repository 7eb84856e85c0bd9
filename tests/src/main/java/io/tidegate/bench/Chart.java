package io.tidegate.bench;

import com.google.errorprone.annotations.FormatMethod;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;

/** An SVG of line charts, one above the other, over the seconds around a resize. */
final class Chart {
  private static final int WIDTH = 760;
  private static final int LEFT = 56;
  private static final int RIGHT = WIDTH - 20;
  private static final int PLOT_HEIGHT = 180;
  private static final int PANEL_HEIGHT = PLOT_HEIGHT + 56;
  private static final int HEADER = 76;

  /** From the Okabe-Ito palette, which colour-blind readers can tell apart. */
  private static final List<String> COLOURS =
      List.of("#d55e00", "#e69f00", "#009e73", "#0072b2", "#999999");

  private final StringBuilder body = new StringBuilder();
  private final int from;
  private final int to;
  private int panels;

  Chart(String title, int from, int to) {
    this.from = from;
    this.to = to;
    add("<text x='%d' y='22' font-size='16' font-weight='bold'>%s</text>", LEFT, title);
  }

  /** Adds a panel. Each series has a figure for each window of a {@link Timeline}. */
  void panel(String label, Map<String, double[]> series, boolean logarithmic) {
    if (panels == 0) {
      legend(List.copyOf(series.keySet()));
    }
    int top = HEADER + PANEL_HEIGHT * panels++;
    DoubleUnaryOperator scale = logarithmic ? v -> Math.log10(Math.max(v, 0.01)) : v -> v;
    var range =
        series.values().stream().flatMapToDouble(Arrays::stream).map(scale).summaryStatistics();
    double step = logarithmic ? 1 : roundStep(Math.max(range.getMax() - range.getMin(), 0.01) / 5);
    long low = (long) Math.floor(range.getMin() / step);
    long high = Math.max(low + 1, (long) Math.ceil(range.getMax() / step));
    DoubleUnaryOperator y = v -> top + PLOT_HEIGHT * (high - v / step) / (high - low);

    add("<text x='%d' y='%d' font-weight='bold'>%s</text>", LEFT, top - 8, label);
    for (long tick = low; tick <= high; tick++) {
      double at = y.applyAsDouble(tick * step);
      double value = logarithmic ? Math.pow(10, (double) tick) : tick * step;
      String text = new BigDecimal(value, new MathContext(6)).stripTrailingZeros().toPlainString();
      add("<path d='M%d %.1fH%d' stroke='#e4e4e4'/>", LEFT, at, RIGHT);
      add("<text x='%d' y='%.1f' text-anchor='end'>%s</text>", LEFT - 6, at + 4, text);
    }
    int every = (int) Math.max(1, roundStep((to - from) / 8.0));
    for (int second = 0; second <= to; second += every) {
      add(
          "<text x='%.1f' y='%d' text-anchor='middle'>%d</text>",
          x(second), top + PLOT_HEIGHT + 16, second);
    }
    add("<path d='M%.1f %dv%d' stroke='#555' stroke-dasharray='3'/>", x(0), top, PLOT_HEIGHT);
    int index = 0;
    for (double[] values : series.values()) {
      line(Arrays.stream(values).map(scale.andThen(y)).toArray(), COLOURS.get(index++));
    }
  }

  String svg() {
    int height = HEADER + PANEL_HEIGHT * panels - 10;
    return """
        <svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %1$s %2$s' width='%1$s' \
        font-family='sans-serif' font-size='12'>
        <rect width='100%%' height='100%%' fill='white'/>
        %3$s<text x='50%%' y='%4$s' text-anchor='middle'>Seconds since the config was saved</text>
        </svg>
        """
        .formatted(WIDTH, height, body, height - 10);
  }

  private void legend(List<String> names) {
    for (int i = 0; i < names.size(); i++) {
      int x = LEFT + 136 * i;
      add("<path d='M%d 40h18' stroke='%s' stroke-width='3'/>", x, COLOURS.get(i));
      add("<text x='%d' y='44'>%s</text>", x + 24, names.get(i));
    }
  }

  private void line(double[] ys, String colour) {
    StringBuilder points = new StringBuilder();
    for (int i = 0; i < ys.length; i++) {
      double second = from + (i + 0.5) * Timeline.WINDOW_SECONDS;
      points.append(String.format(Locale.ROOT, "%.1f,%.1f ", x(second), ys[i]));
    }
    add("<polyline points='%s' fill='none' stroke='%s' stroke-width='1.8'/>", points, colour);
  }

  private double x(double second) {
    return LEFT + (RIGHT - LEFT) * (second - from) / (to - from);
  }

  /** The least of 1, 2 or 5 times a power of ten that is at least this much. */
  private static double roundStep(double least) {
    double power = Math.pow(10, Math.floor(Math.log10(least)));
    return power * IntStream.of(1, 2, 5).filter(n -> n * power >= least).findFirst().orElse(10);
  }

  @FormatMethod
  private void add(String format, Object... arguments) {
    body.append(String.format(Locale.ROOT, format, arguments)).append('\n');
  }
}
