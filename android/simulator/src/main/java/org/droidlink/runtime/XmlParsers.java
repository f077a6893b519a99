package org.droidlink.runtime;

import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.parsers.SAXParserFactory;
import org.apache.harmony.xml.parsers.DocumentBuilderFactoryImpl;
import org.xml.sax.SAXException;

/** XML parsers that behave as Android's do: they report local names, and fetch no DTDs. */
public final class XmlParsers {
  private XmlParsers() {}

  /** For {@link SAXParserFactory}. */
  public static final class Sax {
    private Sax() {}

    /** For {@link SAXParserFactory#newInstance()}. */
    public static SAXParserFactory newInstance() {
      SAXParserFactory factory = SAXParserFactory.newDefaultNSInstance();
      try {
        factory.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
      } catch (ParserConfigurationException | SAXException e) {
        throw new IllegalStateException("the JDK's parser has this feature", e);
      }
      return factory;
    }
  }

  /** For {@link DocumentBuilderFactory}. */
  public static final class Dom {
    private Dom() {}

    /** For {@link DocumentBuilderFactory#newInstance()}. */
    public static DocumentBuilderFactory newInstance() {
      return new DocumentBuilderFactoryImpl();
    }
  }
}
