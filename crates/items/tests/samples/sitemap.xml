<?xml version="1.0"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9" xmlns:image="i">
  <url><loc>https://shop.example/about</loc></url>
  <url><loc>
    https://shop.example/p/1012?a=1&amp;b=2 </loc>
    <image:image><image:loc>https://shop.example/p/3</image:loc></image:image></url>
  <url><loc><![CDATA[https://shop.example/p/7/]]></loc></url>
</urlset>
