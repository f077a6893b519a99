package org.droidlink.simulator.shadows;

import android.util.Xml;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import javax.xml.parsers.ParserConfigurationException;
import org.droidlink.runtime.XmlParsers;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.xml.sax.ContentHandler;
import org.xml.sax.InputSource;
import org.xml.sax.SAXException;
import org.xml.sax.XMLReader;

/** Parses with the JDK where Android would use Expat, which is native. */
@Implements(Xml.class)
public final class XmlShadow {
  @Implementation
  protected static void parse(String xml, ContentHandler handler) throws SAXException {
    try {
      parse(new StringReader(xml), handler);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Implementation
  protected static void parse(Reader in, ContentHandler handler) throws IOException, SAXException {
    read(new InputSource(in), handler);
  }

  @Implementation
  protected static void parse(InputStream in, Xml.Encoding encoding, ContentHandler handler)
      throws IOException, SAXException {
    InputSource source = new InputSource(in);
    source.setEncoding(encoding.name().replace('_', '-'));
    read(source, handler);
  }

  private static void read(InputSource source, ContentHandler handler)
      throws IOException, SAXException {
    try {
      XMLReader reader = XmlParsers.Sax.newInstance().newSAXParser().getXMLReader();
      reader.setContentHandler(handler);
      reader.parse(source);
    } catch (ParserConfigurationException e) {
      throw new SAXException(e);
    }
  }
}
