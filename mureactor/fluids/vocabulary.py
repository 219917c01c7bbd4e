"""What a laboratory means by a name, where the library reads it otherwise or not at all.

Names are compared without regard to case, spaces and hyphens.
"""

import re

# CAS number: the name to show, then the other names.
SUBSTANCES = {
    "7732-18-5": "water; H2O; DI water; tap water; Milli-Q water; Milli-Q; steam; water vapour; water vapor",
    "7789-20-0": "deuterium oxide; D2O; heavy water",
    "67-56-1": "methanol; MeOH; CH3OH; methyl alcohol",
    "64-17-5": "ethanol; EtOH; C2H5OH; CH3CH2OH; ethyl alcohol",
    "71-23-8": "1-propanol; n-propanol; n-PrOH; 1-PrOH; CH3CH2CH2OH; n-propyl alcohol",
    "67-63-0": "2-propanol; IPA; i-PrOH; 2-PrOH; isopropanol; i-propanol; isopropyl alcohol; (CH3)2CHOH; CH3CHOHCH3",
    "71-36-3": "1-butanol; n-butanol; n-BuOH; 1-BuOH; CH3CH2CH2CH2OH; CH3(CH2)3OH; n-butyl alcohol",
    "78-92-2": "2-butanol; sec-butanol; s-BuOH; sec-BuOH; 2-BuOH; sec-butyl alcohol",
    "78-83-1": "isobutanol; i-BuOH; isobutyl alcohol",
    "75-65-0": "tert-butanol; t-butanol; t-BuOH; tert-BuOH; tert-butyl alcohol; t-butyl alcohol",
    "75-85-4": "2-methyl-2-butanol; t-AmOH; tert-amyl alcohol; t-amyl alcohol",
    "100-51-6": "benzyl alcohol; BnOH",
    "107-21-1": "ethylene glycol; EG; MEG; monoethylene glycol; 1,2-ethanediol; HOCH2CH2OH",
    "57-55-6": "propylene glycol; PG; MPG; 1,2-propanediol",
    "111-46-6": "diethylene glycol; DEG",
    "112-27-6": "triethylene glycol; TEG",
    "56-81-5": "glycerol; glycerin; glycerine",
    "75-89-8": "2,2,2-trifluoroethanol; TFE; trifluoroethanol; CF3CH2OH",
    "920-66-1": "hexafluoroisopropanol; HFIP; hexafluoro-2-propanol",
    "67-64-1": "acetone; Me2CO; CH3COCH3; (CH3)2CO; propanone",
    "78-93-3": "2-butanone; MEK; butanone; methyl ethyl ketone",
    "108-10-1": "methyl isobutyl ketone; MIBK",
    "75-05-8": "acetonitrile; ACN; MeCN; CH3CN",
    "107-12-0": "propionitrile; EtCN",
    "100-47-0": "benzonitrile; PhCN",
    "79-20-9": "methyl acetate; MeOAc; AcOMe; CH3COOCH3",
    "141-78-6": "ethyl acetate; EtOAc; AcOEt; EtAc; EA; CH3COOC2H5; CH3COOCH2CH3",
    "108-21-4": "isopropyl acetate; i-PrOAc; IPAc",
    "123-86-4": "butyl acetate; BuOAc; n-BuOAc; n-butyl acetate",
    "616-38-6": "dimethyl carbonate; DMC",
    "108-32-7": "propylene carbonate; PC",
    "96-48-0": "gamma-butyrolactone; GBL; γ-butyrolactone",
    "108-29-2": "gamma-valerolactone; GVL; γ-valerolactone",
    "109-99-9": "tetrahydrofuran; THF",
    "96-47-9": "2-methyltetrahydrofuran; 2-MeTHF; MeTHF; 2-MTHF; 2-methyl-THF",
    "123-91-1": "1,4-dioxane; dioxane; p-dioxane",
    "60-29-7": "diethyl ether; Et2O; DEE; ether; ethyl ether; (C2H5)2O; C2H5OC2H5",
    "115-10-6": "dimethyl ether; Me2O; CH3OCH3; (CH3)2O",
    "1634-04-4": "methyl tert-butyl ether; MTBE; TBME; tert-butyl methyl ether",
    "108-20-3": "diisopropyl ether; DIPE; i-Pr2O",
    "5614-37-9": "cyclopentyl methyl ether; CPME",
    "110-71-4": "1,2-dimethoxyethane; glyme; monoglyme; dimethoxyethane; 1,2-DME",
    "111-96-6": "diglyme; diethylene glycol dimethyl ether",
    "100-66-3": "anisole; PhOMe",
    "75-09-2": "dichloromethane; DCM; CH2Cl2; methylene chloride",
    "67-66-3": "chloroform; CHCl3; trichloromethane",
    "56-23-5": "carbon tetrachloride; CCl4; tetrachloromethane",
    "107-06-2": "1,2-dichloroethane; DCE; 1,2-DCE; ethylene dichloride; ClCH2CH2Cl",
    "127-18-4": "tetrachloroethylene; PCE; perchloroethylene",
    "108-90-7": "chlorobenzene; PhCl; MCB; C6H5Cl",
    "95-50-1": "1,2-dichlorobenzene; o-DCB; 1,2-DCB; o-dichlorobenzene",
    "98-08-8": "benzotrifluoride; PhCF3; BTF; trifluorotoluene",
    "540-84-1": "isooctane; 2,2,4-trimethylpentane",
    "110-82-7": "cyclohexane; CyH",
    "110-54-3": "hexane; n-hexane; n-C6H14",
    "142-82-5": "heptane; n-heptane; n-C7H16",
    "119-64-2": "tetralin",
    "108-87-2": "methylcyclohexane; MCH",
    "71-43-2": "benzene; PhH; C6H6",
    "108-88-3": "toluene; PhMe; MePh; PhCH3; tol; toluol; C6H5CH3",
    "98-95-3": "nitrobenzene; PhNO2; C6H5NO2",
    "75-52-5": "nitromethane; MeNO2; CH3NO2",
    "68-12-2": "N,N-dimethylformamide; DMF; dimethylformamide; HCON(CH3)2",
    "127-19-5": "N,N-dimethylacetamide; DMAc; dimethylacetamide",
    "872-50-4": "N-methyl-2-pyrrolidone; NMP; N-methylpyrrolidone; N-methylpyrrolidinone; 1-methyl-2-pyrrolidone",
    "7226-23-5": "N,N'-dimethylpropyleneurea; DMPU",
    "80-73-9": "1,3-dimethyl-2-imidazolidinone; DMI",
    "680-31-9": "hexamethylphosphoramide; HMPA",
    "67-68-5": "dimethyl sulfoxide; DMSO; Me2SO; (CH3)2SO",
    "75-15-0": "carbon disulfide; CS2",
    "110-86-1": "pyridine; py; pyr",
    "121-44-8": "triethylamine; Et3N; NEt3; (C2H5)3N",
    "7087-68-5": "N,N-diisopropylethylamine; DIPEA; DIEA; Hünig's base; Hunig's base",
    "141-43-5": "ethanolamine; MEA; monoethanolamine",
    "105-59-9": "methyldiethanolamine; MDEA",
    "62-53-3": "aniline; PhNH2; C6H5NH2",
    "64-18-6": "formic acid; HCOOH; HCO2H",
    "64-19-7": "acetic acid; AcOH; HOAc; HAc; CH3COOH; CH3CO2H",
    "76-05-1": "trifluoroacetic acid; TFA; CF3COOH; CF3CO2H",
    "108-24-7": "acetic anhydride; Ac2O; (CH3CO)2O",
    "75-75-2": "methanesulfonic acid; MsOH; MSA; CH3SO3H",
    "1493-13-6": "trifluoromethanesulfonic acid; TfOH; triflic acid",
    "7664-93-9": "sulfuric acid; H2SO4",
    "7697-37-2": "nitric acid; HNO3",
    "7664-38-2": "phosphoric acid; H3PO4",
    "7722-84-1": "hydrogen peroxide; H2O2",
    "7726-95-6": "bromine; Br2",
    "1333-74-0": "hydrogen; H2",
    "7782-39-0": "deuterium; D2",
    "7727-37-9": "nitrogen; N2",
    "7782-44-7": "oxygen; O2",
    "10028-15-6": "ozone; O3",
    "7782-41-4": "fluorine; F2",
    "7782-50-5": "chlorine; Cl2",
    "7440-59-7": "helium; He",
    "7440-01-9": "neon; Ne",
    "7440-37-1": "argon; Ar",
    "7439-90-9": "krypton; Kr",
    "7440-63-3": "xenon; Xe",
    "630-08-0": "carbon monoxide; CO",
    "124-38-9": "carbon dioxide; CO2",
    "10102-43-9": "nitric oxide; NO; nitrogen monoxide",
    "10102-44-0": "nitrogen dioxide; NO2",
    "10024-97-2": "nitrous oxide; N2O",
    "7664-41-7": "ammonia; NH3",
    "7446-09-5": "sulfur dioxide; SO2",
    "7783-06-4": "hydrogen sulfide; H2S",
    "2551-62-4": "sulfur hexafluoride; SF6",
    "7664-39-3": "hydrogen fluoride; HF",
    "7647-01-0": "hydrogen chloride; HCl",
    "10035-10-6": "hydrogen bromide; HBr",
    "10034-85-2": "hydrogen iodide; HI",
    "74-82-8": "methane; CH4",
    "74-84-0": "ethane; C2H6",
    "74-85-1": "ethylene; ethene; C2H4",
    "74-86-2": "acetylene; ethyne; C2H2",
    "74-98-6": "propane; C3H8",
    "115-07-1": "propylene; propene",
}

_XYLENES = ("o-xylene", "m-xylene", "p-xylene")
_DICHLOROBENZENES = ("1,2-dichlorobenzene", "1,3-dichlorobenzene", "1,4-dichlorobenzene")
AMBIGUOUS = {
    "H": ("hydrogen", "atomic hydrogen"),
    "N": ("nitrogen", "ammonia"),
    "O": ("oxygen", "water"),
    "C": ("carbon", "methane"),
    "S": ("sulfur", "hydrogen sulfide"),
    "P": ("phosphorus", "phosphine"),
    "F": ("fluorine", "hydrogen fluoride"),
    "Cl": ("chlorine", "hydrogen chloride"),
    "Br": ("bromine", "hydrogen bromide"),
    "I": ("iodine", "hydrogen iodide"),
    "DME": ("1,2-dimethoxyethane", "dimethyl ether"),
    "DMA": ("N,N-dimethylacetamide", "dimethylamine", "N,N-dimethylaniline"),
    "DEA": ("diethanolamine", "diethylamine"),
    "TEA": ("triethylamine", "triethanolamine"),
    "PrOH": ("1-propanol", "2-propanol"),
    "BuOH": ("1-butanol", "2-butanol", "isobutanol", "tert-butanol"),
    "xylene": _XYLENES,
    "xylenes": _XYLENES,
    "xylol": _XYLENES,
    "dimethylbenzene": _XYLENES,
    "DCB": _DICHLOROBENZENES,
    "dichlorobenzene": _DICHLOROBENZENES,
    "cresol": ("o-cresol", "m-cresol", "p-cresol"),
}

# The name of an aqueous solution, and the pure substance that the library would take for it.
SOLUTIONS = {
    "hydrochloric acid": "hydrogen chloride",
    "muriatic acid": "hydrogen chloride",
    "hydrofluoric acid": "hydrogen fluoride",
    "hydrobromic acid": "hydrogen bromide",
    "hydroiodic acid": "hydrogen iodide",
    "hydriodic acid": "hydrogen iodide",
    "ammonium hydroxide": "ammonia",
    "NH4OH": "ammonia",
    "formalin": "formaldehyde",
    "formol": "formaldehyde",
    "vinegar": "acetic acid",
    "battery acid": "sulfuric acid",
    "carbonic acid": "carbon dioxide",
    "sulfurous acid": "sulfur dioxide",
}
# On a bottle of liquid, these formulas mean the aqueous acid.
AQUEOUS_AS_LIQUID = ("HF", "HCl", "HBr", "HI")
# The bottle of that name usually holds much water, but the library's substance holds none.
SOLD_IN_WATER = {
    "7697-37-2": "nitric acid",
    "7664-38-2": "phosphoric acid",
    "7601-90-3": "perchloric acid",
    "79-21-0": "peracetic acid",
    "7722-84-1": "hydrogen peroxide",
    "7664-41-7": "ammonia",
    "50-00-0": "formaldehyde",
    "302-01-2": "hydrazine",
}

# Words that say how pure a substance is, or its state, and not which it is.
GRADE = re.compile(
    r"\b(anhydrous|dry|absolute|abs\.|pure|ultrapure|neat|glacial|degassed|distilled|de-?ioni[sz]ed"
    r"|deminerali[sz]ed|compressed|synthetic(?= air)|(hplc|reagent|analytical)([ -]grade)?)(?![\w-])",
    re.IGNORECASE,
)
MIXTURE = re.compile(
    r"""
    %|/|\s\+\s|[a-z]{2}\+[a-z]|\d\s*:\s*\d|\d\s*(m|n|mm|mol|molar)\s+\w           # a composition
    |\s(in|and|with|&)\s|\baq\b|aqueous|aqua\s+(regia|ammonia|fortis)|solution|mixture|\bmix(ed)?\b|blend|isomers
    |dilute|\bconc\b|concentrated|fuming|\bsaturated|denatured|rubbing|technical|buffer|broth|slurry|emulsion|syrup
    |(ane|ene|ol)s$                                                                # hexanes, cresols
    |poly|\bm?peg(\b|\d)|\bp(pg|dms|va|tfe|fpe|eo|bs|e)(\b|\d)|macrogol|carbowax|silicone|dimethicone
    |\boils?\b|\bwax\b|petrol|\bpet\.?\s*ether|naphtha\b|ligroin|\bbenzine?\b|gasoline|kerosene|diesel|paraffin
    |\bspirits?\b|turpentine|\bfuel\b|skellysolve|isopar|thinner
    |brine|saline|bleach|\blye\b|caustic|oleum|piranha|antifreeze|coolant|milk|blood|serum|honey
    |\b(sea|salt|waste|lime|ammonia|chlorine|bromine|soda)\s*water
    |\b(natural|bio|syn|synthesis|town|coal|water|flue|forming|producer)\s*gas|\b(lpg|lng|cng)\b|carbogen
    |dowtherm|therminol|syltherm|diphyl\b|galden|fomblin|krytox|fluorinert|\bfc-?\s?(40|43|70|75|77|770|3283)\b
    |tween|triton|\bspan\b|pluronic|\bbrij
    """,
    re.IGNORECASE | re.VERBOSE,
)
