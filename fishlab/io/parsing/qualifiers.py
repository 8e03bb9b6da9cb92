"""Words that leave the quantity of a heading what it is: "Reported landings of hake"."""

_LINKS = r"del|las?|los|the|and|per|por|para|con|com|dos|das|for|all|nao|not"
_MANNER = (
    r"annual|anual(es)?|anuais|yearly|weekly|semanal|monthly|mensual|mensal|daily|diari[ao]|global"
    r"|nominal\w*|report\w+|declar\w+|regist\w+|recorded|off?icial\w*|obs|observ\w+|estima\w+"
    r"|reconstru\w+|corr[ei]\w+d[ao]?|real|actual|retained|reti?enid[ao]|landed|desembarcad[ao]s?"
    r"|live|vivo|whole|entero|inteiro|round|fresco|fresh|weight|peso|volumen?|quantity|cantidad"
    r"|metric\w*|fishing|fishery|fished|pesca|pesquer\w+|efectiv\w+|effective|sea|mar|ices|fao"
    r"|art|soak|sampled|muestread[ao]s|ponderad[ao]|expandid[ao]|raised|weighted|caught"
    r"|capturad[ao]s?|buceo|diving|mergulho|faena"
)
_ABUNDANCE = (
    r"surveys?|cruceros?|cruzeiros?|campan\w+|aco?ustic\w*|hidroacustic\w+|standardi[sz]ed|std"
    r"|est?andari\w+|padroniz\w+|relativ\w+|absolut\w+|adult\w*|desovante|spawning|explo\w+"
    r"|vulnerable|densi\w+|glm|glmm|gam|scientific|cientific[ao]|research|logbooks?|bitacoras?"
    r"|spring|summer|autumn|fall|winter|primavera|verano|otono|invierno|early|late|bottom|fondo"
)
_PLACES = (
    r"nor\w*|sur|sul|south\w*|e[as]+te?(ern)?|oeste|west\w*|centr\w+|n?ati?onal|nacional|foreign"
    r"|[io][nf]+shore|coastal|coster[ao]|atlantic\w*|pacific\w*|golfo|gulf|caribe"
)
_FISH = (
    r"fish|pez|peces|peixes?|pescado|individual|mean|average|medio|promedio|body|fork|furcal"
    r"|horquilla|standard|estandar|padrao|mantle|manto|dorsal|carapace|caparazon|cefalotora\w+"
    r"|shell|concha|valvar?|disco?|class|clase|mid\w*|measured|medid[ao]|[cm]ms|[cm]\w+imet\w+"
    r"|years|yrs|otolit\w+|rings|anillos|aneis"
)
COMMON_NAMES = (
    r"anchov\w+|anchoa|sardin\w+|jurel|carapau|caballa|cavala|mackerel|merluza|pescada|hake|cod"
    r"|bacal\w+|herring|atun|atum|tuna|albacor[ae]|bonito|swordfish|espada|dorado|perico|reineta"
    r"|corvina|congrio|lenguado|sole|mero|grouper|pargo|snapper|huachinango|lisa|tainha|sierra"
    r"|tiburon|sharks?|pulpo|polvo|octopus|jibia|pota|calamar|squid|lula|camaron|camarao|shrimps?"
    r"|langost\w+|lagosta|lobsters?|jaiba|cangrejo|crabs?|centolla|erizo|loco|almeja|abulon"
)
HARMLESS = "|".join([_LINKS, _MANNER, _ABUNDANCE, _PLACES, _FISH, COMMON_NAMES])
