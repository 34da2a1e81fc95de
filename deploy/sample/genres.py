"""The genres of the sample and their artists, best known first. These names are real."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Genre:
    name: str
    family: str
    sound: str
    moods: list[str]
    artists: list[str]
    # A genre of another family that its listeners also tend to like.
    bridge: str


def genre(name: str, family: str, bridge: str, sound: str, moods: str, artists: str) -> Genre:
    return Genre(name, family, sound, moods.split(", "), artists.split(", "), bridge)


GENRES = [
    genre("bebop", "jazz", "jazz rap", "fast saxophone and trumpet solos over walking bass",
          "saxophone, virtuoso",
          "Charlie Parker, Thelonious Monk, Dizzy Gillespie, Bud Powell, Max Roach, "
          "Dexter Gordon, Sonny Stitt, Fats Navarro, Clifford Brown, Kenny Clarke"),
    genre("cool jazz", "jazz", "trip hop", "muted trumpet and soft piano, slow and spacious",
          "mellow, late night",
          "Miles Davis, Chet Baker, Bill Evans, Dave Brubeck, Stan Getz, Gerry Mulligan, "
          "Paul Desmond, Lee Konitz, Art Pepper, Modern Jazz Quartet"),
    genre("vocal jazz", "jazz", "classic soul", "standards and ballads sung over piano",
          "standards, late night",
          "Nina Simone, Ella Fitzgerald, Billie Holiday, Sarah Vaughan, Nat King Cole, "
          "Dinah Washington, Diana Krall, Carmen McRae, Anita O'Day, Betty Carter"),
    genre("heavy metal", "metal", "punk", "loud distorted guitars and soaring vocals",
          "riffs, epic",
          "Black Sabbath, Iron Maiden, Judas Priest, Motörhead, Dio, Saxon, Accept, Manowar, "
          "Mercyful Fate, Diamond Head"),
    genre("thrash metal", "metal", "punk", "fast distorted guitars and pounding drums",
          "riffs, aggressive",
          "Metallica, Slayer, Megadeth, Anthrax, Sepultura, Testament, Kreator, Exodus, "
          "Overkill, Sodom"),
    genre("black metal", "metal", "ambient", "icy tremolo picking, blast beats and shrieks",
          "dark, atmospheric",
          "Darkthrone, Emperor, Bathory, Immortal, Mayhem, Enslaved, Satyricon, Ulver, "
          "Rotting Christ, Wolves in the Throne Room"),
    genre("trip hop", "electronic", "cool jazz", "slow beats, dusty samples and smoky vocals",
          "downtempo, late night",
          "Massive Attack, Portishead, Björk, Tricky, Morcheeba, DJ Shadow, Lamb, Sneaker Pimps, "
          "Hooverphonic, Thievery Corporation"),
    genre("techno", "electronic", "post-punk", "drum machines and synthesizers for the dance floor",
          "club, hypnotic",
          "Jeff Mills, Carl Craig, Juan Atkins, Richie Hawtin, Robert Hood, Kevin Saunderson, "
          "Basic Channel, Ellen Allien, Underground Resistance, Laurent Garnier"),
    genre("ambient", "electronic", "minimalism", "drifting synthesizers and drones with no beat",
          "atmospheric, calm",
          "Brian Eno, Aphex Twin, Tim Hecker, Stars of the Lid, William Basinski, Harold Budd, "
          "Biosphere, Loscil, Steve Roach, Hiroshi Yoshimura"),
    genre("punk", "rock", "thrash metal", "short fast songs of three chords, shouted",
          "diy, aggressive",
          "Ramones, The Clash, Sex Pistols, Dead Kennedys, Buzzcocks, Black Flag, The Damned, "
          "Bad Brains, Minor Threat, X-Ray Spex"),
    genre("post-punk", "rock", "techno", "angular guitars, cold bass lines and gloom",
          "80s, dark",
          "Joy Division, The Cure, Siouxsie and the Banshees, Talking Heads, Bauhaus, Wire, "
          "Gang of Four, The Fall, Echo & the Bunnymen, Public Image Ltd"),
    genre("shoegaze", "rock", "ambient", "washes of guitar and reverb over whispered vocals",
          "dreamy, reverb",
          "My Bloody Valentine, Slowdive, Cocteau Twins, Ride, Lush, Chapterhouse, Swervedriver, "
          "Pale Saints, Curve, DIIV"),
    genre("east coast rap", "hip hop", "funk", "hard drums and street stories from New York",
          "boom bap, lyrical",
          "Nas, Wu-Tang Clan, The Notorious B.I.G., Jay-Z, Mobb Deep, Public Enemy, Rakim, Big L, "
          "KRS-One, EPMD"),
    genre("jazz rap", "hip hop", "bebop", "laid-back rhymes over horn and double bass loops",
          "mellow, lyrical",
          "A Tribe Called Quest, De La Soul, The Roots, Gang Starr, Digable Planets, Nujabes, "
          "The Pharcyde, Common, Madlib, Black Star"),
    genre("classic soul", "soul", "vocal jazz", "gospel voices, horns and love songs",
          "60s, heartfelt",
          "Aretha Franklin, Marvin Gaye, Otis Redding, Sam Cooke, Stevie Wonder, Al Green, "
          "The Supremes, Curtis Mayfield, Etta James, The Temptations"),
    genre("funk", "soul", "east coast rap", "slap bass, tight horns and grooves for dancing",
          "groove, party",
          "James Brown, Parliament, Sly and the Family Stone, Prince, The Meters, Funkadelic, "
          "Kool & the Gang, Bootsy Collins, Ohio Players, Betty Davis"),
    genre("baroque", "classical", "bebop", "counterpoint for harpsichord, strings and choir",
          "harpsichord, sacred",
          "Johann Sebastian Bach, Antonio Vivaldi, George Frideric Handel, Henry Purcell, "
          "Claudio Monteverdi, Georg Philipp Telemann, Arcangelo Corelli, Domenico Scarlatti, "
          "Jean-Philippe Rameau, Barbara Strozzi"),
    genre("romantic era", "classical", "cool jazz", "sweeping symphonies and stormy piano",
          "piano, epic",
          "Frédéric Chopin, Pyotr Ilyich Tchaikovsky, Johannes Brahms, Franz Schubert, "
          "Franz Liszt, Antonín Dvořák, Gustav Mahler, Robert Schumann, Clara Schumann, "
          "Edvard Grieg"),
    genre("minimalism", "classical", "ambient", "slowly shifting patterns for piano and strings",
          "hypnotic, calm",
          "Philip Glass, Steve Reich, Arvo Pärt, Terry Riley, Max Richter, Michael Nyman, "
          "John Adams, Meredith Monk, Julius Eastman, Henryk Górecki"),
    genre("folk revival", "roots", "vocal jazz", "acoustic guitar, ballads and protest songs",
          "acoustic, 60s",
          "Bob Dylan, Joni Mitchell, Joan Baez, Nick Drake, Pete Seeger, Woody Guthrie, Odetta, "
          "Phil Ochs, Fairport Convention, Bert Jansch"),
    genre("country", "roots", "classic soul", "steel guitar, fiddle and songs of heartbreak",
          "storytelling, heartfelt",
          "Johnny Cash, Dolly Parton, Willie Nelson, Hank Williams, Patsy Cline, Emmylou Harris, "
          "Merle Haggard, Loretta Lynn, Waylon Jennings, Townes Van Zandt"),
]
