<guide>
  <category id="planets" title="Planets" art="@drawable/saturn"
      summary="Seven worlds that wander among the stars">
    <article id="mercury" title="Mercury" art="@drawable/mercury"
        summary="The quick one, never far from the Sun">
      <body>Mercury circles the Sun in 88 days and never strays more than 28 degrees from it, so it
        shows only in twilight. With almost no air to hold the heat, its cratered ground is hotter
        than an oven by day and far colder than Antarctica by night.</body>
      <tip>Find a clear horizon and look low in the west after sunset, or in the east before dawn.
        Each showing lasts about two weeks.</tip>
    </article>
    <article id="venus" title="Venus" art="@drawable/venus"
        summary="The brightest point in the sky">
      <body>Unbroken clouds throw back most of the sunlight that reaches Venus, which is why it
        outshines every star. Below them lies the hottest surface of any planet. A small telescope
        shows phases like those of the Moon.</body>
      <tip>It is the first light to appear at dusk or the last to fade at dawn, steady and pure
        white.</tip>
    </article>
    <article id="mars" title="Mars" art="@drawable/mars"
        summary="A desert the colour of rust">
      <body>Iron oxide in its dust gives Mars a colour that is plain to the naked eye. Every 26
        months the Earth overtakes it, and for a few weeks it glows like an ember and shows its
        polar caps to a telescope.</body>
      <tip>Look along the path of the Moon for an orange light that does not twinkle.</tip>
    </article>
    <article id="jupiter" title="Jupiter" art="@drawable/jupiter"
        summary="A giant with four bright moons">
      <body>Jupiter is more than twice as massive as all the other planets together, yet it turns
        once in ten hours. That spin draws its clouds out into belts. Its four large moons change
        places from one night to the next.</body>
      <tip>Rest binoculars on a wall. The moons are tiny points in a line on either side.</tip>
    </article>
    <article id="saturn" title="Saturn" art="@drawable/saturn"
        summary="The one with the rings">
      <body>The rings are countless pieces of ice, in a sheet that is wider than twenty Earths and
        in places only about ten metres thick. Twice in each orbit of 29 years they turn edge-on to
        us and all but vanish.</body>
      <tip>It looks like a calm, yellowish star. Thirty times magnification is enough to show the
        rings.</tip>
    </article>
    <article id="uranus" title="Uranus" art="@drawable/uranus"
        summary="A planet that rolls on its side">
      <body>William Herschel found Uranus from his garden in 1781 and took it for a comet. Its axis
        lies almost in the plane of its orbit, so each pole has 42 years of daylight and then 42 of
        darkness.</body>
      <tip>It is at the very limit of the eye under a dark sky. Use binoculars and a chart for the
        date.</tip>
    </article>
    <article id="neptune" title="Neptune" art="@drawable/neptune"
        summary="Found with pen and paper">
      <body>Uranus would not keep to its predicted path, so mathematicians worked out where an
        unseen planet must be. In 1846 Neptune turned up within a degree of the spot. One of its
        years lasts 165 of ours.</body>
      <tip>You need a chart and steady binoculars. A telescope shows a very small, bluish
        disc.</tip>
    </article>
  </category>
  <category id="constellations" title="Constellations" art="@drawable/orion"
      summary="Eight patterns to find your way by">
    <article id="orion" title="Orion" art="@drawable/orion"
        summary="The hunter, seen from all over the world">
      <body>Three stars in a short, straight row make the belt. Red Betelgeuse marks one shoulder
        and blue-white Rigel the opposite foot. The smudge in the sword below the belt is a cloud
        where new stars are forming.</body>
      <tip>Best on January evenings. Follow the belt to the south-east and you reach Sirius, the
        brightest star of the night.</tip>
    </article>
    <article id="ursa_major" title="Ursa Major" art="@drawable/ursa_major"
        summary="The Great Bear and its Plough">
      <body>Its seven best-known stars form the Plough, or Big Dipper. Look closely at the bend of
        the handle: Mizar has a faint companion, Alcor, that sharp eyes can separate.</body>
      <tip>Highest on April evenings. The two stars at the end of the bowl point to the Pole
        Star.</tip>
    </article>
    <article id="cassiopeia" title="Cassiopeia" art="@drawable/cassiopeia"
        summary="A letter W in the Milky Way">
      <body>Five stars zigzag across a rich part of the Milky Way. In 1572 a new star flared here,
        bright enough to be seen by day, and showed that the heavens can change.</body>
      <tip>Best in November. It lies across the Pole Star from the Plough, so one is high when the
        other is low.</tip>
    </article>
    <article id="cygnus" title="Cygnus" art="@drawable/cygnus"
        summary="The swan that flies down the Milky Way">
      <body>Deneb, the tail, is among the most distant stars that the eye can easily see. Albireo,
        the beak, splits in a telescope into a gold star and a blue one.</body>
      <tip>Look for a large cross high overhead on northern September evenings.</tip>
    </article>
    <article id="leo" title="Leo" art="@drawable/leo"
        summary="The lion that brings the northern spring">
      <body>Leo is one of the few constellations that resemble their names. A backward question mark
        draws the mane, with Regulus as its dot, and a triangle makes the haunches.</body>
      <tip>Best in April. Imagine the bowl of the Plough leaking: the drips land on the back of the
        lion.</tip>
    </article>
    <article id="scorpius" title="Scorpius" art="@drawable/scorpius"
        summary="A red heart and a curling sting">
      <body>Antares, the heart, is so large that in the place of the Sun it would swallow Mars. The
        tail dips into the thickest part of the Milky Way, among clusters made for
        binoculars.</body>
      <tip>Best in July: low in the south from Europe, overhead from Australia.</tip>
    </article>
    <article id="lyra" title="Lyra" art="@drawable/lyra"
        summary="A small harp with a brilliant star">
      <body>Vega is only 25 light-years away. As the axis of the Earth slowly wobbles, it will
        become our pole star in about twelve thousand years. The Ring Nebula hides between the two
        lowest stars.</body>
      <tip>Best in August. Vega is the brightest corner of the Summer Triangle.</tip>
    </article>
    <article id="crux" title="Crux" art="@drawable/crux"
        summary="The Southern Cross">
      <body>The smallest of the 88 constellations appears on the flags of several nations. Beside it
        lies the Coalsack, a cloud of dust so dark that it looks like a hole in the Milky
        Way.</body>
      <tip>Best in May, from the tropics southward. Extend the long arm four and a half times to
        find the south pole of the sky.</tip>
    </article>
  </category>
  <category id="sights" title="Sights" art="@drawable/aurora"
      summary="Five things worth staying up for">
    <article id="moon" title="The Moon" art="@drawable/moon"
        summary="Our nearest neighbour">
      <body>The dark seas are plains of old lava, and the bright highlands are older still. The Moon
        turns once in each orbit, so it always shows us the same face while its phases repeat every
        29.5 days.</body>
      <tip>Skip the full Moon. Near first quarter, long shadows make every crater stand out.</tip>
    </article>
    <article id="pleiades" title="The Pleiades" art="@drawable/pleiades"
        summary="Seven sisters, and a thousand more">
      <body>These stars were born together about a hundred million years ago and still travel as a
        family. Most people count six. Binoculars show dozens, like frost on dark glass.</body>
      <tip>From November to February, follow the belt of Orion to the north-west, past orange
        Aldebaran.</tip>
    </article>
    <article id="andromeda" title="Andromeda Galaxy" art="@drawable/andromeda"
        summary="The farthest thing most eyes will see">
      <body>The light that reaches you tonight left this spiral two and a half million years ago.
        The eye catches only its core: the whole disc spans six full Moons.</body>
      <tip>On a moonless October night, let the deeper V of Cassiopeia point the way, then look
        slightly to one side.</tip>
    </article>
    <article id="perseids" title="The Perseids" art="@drawable/perseids"
        summary="Shooting stars of August">
      <body>Each year the Earth crosses the dust shed by comet Swift-Tuttle. Grains no larger than
        sand strike the air at 59 kilometres a second and burn up far above the clouds.</body>
      <tip>Lie back after midnight around 12 August. Give your eyes twenty minutes to adapt.</tip>
    </article>
    <article id="aurora" title="Aurora" art="@drawable/aurora"
        summary="Weather from the Sun">
      <body>Charged particles, steered by the magnetic field of the Earth, make the upper air glow.
        Oxygen gives the common green and, higher up, a rare deep red. Nitrogen adds the violet
        fringe.</body>
      <tip>Face the nearer pole on a dark night after a solar storm. A camera often sees the colour
        first.</tip>
    </article>
  </category>
</guide>
