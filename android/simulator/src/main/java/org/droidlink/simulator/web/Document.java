package org.droidlink.simulator.web;

import java.util.ArrayList;
import java.util.List;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Element;
import org.jsoup.nodes.Node;
import org.jsoup.nodes.TextNode;
import org.jsoup.select.NodeFilter;

/** The text of a web page. {@code url} and {@code title} may be null. */
record Document(String url, String title, List<Block> blocks) {
  /** A paragraph, or a heading of level 1 to 6. */
  record Block(String text, int headingLevel) {}

  /** Its title or, as a bare fragment of HTML has none, its first heading; else null. */
  String name() {
    return title != null
        ? title
        : blocks.stream()
            .filter(block -> block.headingLevel() > 0)
            .map(Block::text)
            .findFirst()
            .orElse(null);
  }

  /** The value of one of two JavaScript expressions; null for any other. */
  String evaluate(String expression) {
    if ("document.title".equals(expression)) {
      return title == null ? "" : title;
    }
    return "document.body.innerText".equals(expression)
        ? String.join("\n", blocks.stream().map(Block::text).toList())
        : null;
  }

  private static final String UNSEEN =
      "script, style, noscript, template, svg, select, [hidden], [style~=display:\\s*none]";

  static Document empty(String url) {
    return new Document(url, null, List.of());
  }

  static Document ofHtml(String url, String html) {
    return of(url, Jsoup.parse(html));
  }

  static Document ofPlainText(String url, String text) {
    List<Block> blocks = new ArrayList<>();
    text.lines()
        .filter(line -> !line.isBlank())
        .forEach(line -> blocks.add(new Block(line.strip(), 0)));
    return new Document(url, null, blocks);
  }

  static Document of(String url, org.jsoup.nodes.Document page) {
    page.select(UNSEEN).remove();
    Splitter splitter = new Splitter();
    page.body().filter(splitter);
    return new Document(url, page.title().isEmpty() ? null : page.title(), splitter.blocks);
  }

  /** Ends a block wherever a browser would start a new line. */
  private static final class Splitter implements NodeFilter {
    final List<Block> blocks = new ArrayList<>();
    private final StringBuilder text = new StringBuilder();

    @Override
    public FilterResult head(Node node, int depth) {
      if (node instanceof TextNode words) {
        text.append(words.getWholeText());
      } else if (node instanceof Element element && (element.isBlock() || element.nameIs("br"))) {
        flush(0);
      }
      return FilterResult.CONTINUE;
    }

    @Override
    public FilterResult tail(Node node, int depth) {
      if (node instanceof Element element && element.isBlock()) {
        String name = element.normalName();
        flush(name.matches("h[1-6]") ? name.charAt(1) - '0' : 0);
      }
      return FilterResult.CONTINUE;
    }

    private void flush(int headingLevel) {
      String block = text.toString().replaceAll("[\\s\\u00a0]+", " ").strip();
      if (!block.isEmpty()) {
        blocks.add(new Block(block, headingLevel));
      }
      text.setLength(0);
    }
  }
}
